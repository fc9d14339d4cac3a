import openpyxl

from tests.homework import solved


def figures(student, number):
    cells = [value for [value] in student.table(f"Figures of question {number}").values() if value != "Value"]
    return [float(text.replace("−", "-").removesuffix("%")) / (100 if "%" in text else 1) for text in cells]


def test_homework_goes_from_a_teachers_ticks_to_a_gradebook(visit, server, tmp_path):
    teacher = visit("Homework")
    teacher.click("Volatility of a portfolio")
    teacher.click("Sharpe ratio")
    link = teacher.page.get_by_test_id("stCode").inner_text().strip()

    student = visit(link.removeprefix(server.address))
    student.type("Your name or student number", "=Ada")
    boxes = student.page.get_by_role("textbox", name="Your answer")
    first, last = solved(figures(student, 1), figures(student, 2))
    with student.redrawing():
        boxes.first.fill(str(first).replace(".", ","))
        boxes.first.press("Enter")
    boxes.last.fill(str(last))  # With no Enter: the click must take it along.
    student.click("Finish")
    with student.page.expect_download() as sheet:
        student.page.get_by_text("Download my answer sheet").click()
    sheet.value.save_as(tmp_path / "ada.json")

    teacher.page.get_by_role("tab", name="Mark answer sheets").click()
    teacher.page.locator("input[type=file]").set_input_files(tmp_path / "ada.json")
    with teacher.page.expect_download() as gradebook:
        teacher.page.get_by_text("Download the gradebook (Excel)").click()
    gradebook.value.save_as(tmp_path / "book.xlsx")
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "book.xlsx")["Gradebook"][2][:3]] == ["=Ada", 2, 2]
