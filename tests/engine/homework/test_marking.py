import csv
import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path
from urllib.parse import urlencode

import openpyxl
import pytest

import engine
from engine import InputError
from engine.cli import main
from engine.homework.bank import read_bank
from engine.homework.homework import Homework
from engine.homework.sheet import read_sheet, write_sheet
from engine.lessons.folders import add_folder
from tests.homework import WEEK_3, sheet

ROOT = Path(__file__).resolve().parents[3]
OWN = """title = "Bonds"
[exercises.yield]
title = "Current yield"
ask = "What is it?"
percent = true
given.coupon = { label = "Coupon", range = [30, 70, 5] }
given.price = { label = "Price", range = [900, 1100, 10] }
steps.y = { label = "Yield", formula = "coupon / price" }
"""


def handed_in(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(exist_ok=True, parents=True)
        (folder / name).write_bytes(content)
    return folder


def figures(homework, student):
    return [question.figures for question in homework.questions(student, read_bank())]


def link(homework):
    return f"http://localhost:8501/Homework?{urlencode(homework.query())}"


def test_figures_follow_the_student_and_not_how_the_name_was_typed():
    assert figures(WEEK_3, "Zoë Straße") == figures(WEEK_3, "  ZOE\u0308\u00a0 strasse\u200b")
    assert figures(WEEK_3, "007") != figures(WEEK_3, "7")


def test_practice_and_another_title_give_other_figures_but_another_exercise_does_not():
    assert figures(WEEK_3, "Ada") != figures(WEEK_3.changed(mode="practice"), "Ada")
    assert figures(WEEK_3, "Ada") != figures(WEEK_3.changed(title="Week 4"), "Ada")
    assert figures(WEEK_3, "Ada")[1:] == figures(WEEK_3.changed(exercises=WEEK_3.exercises[1:]), "Ada")


def test_a_link_holds_the_homework_and_every_cut_short_one_is_refused():
    homework = WEEK_3.changed(title="Q&A #3: 50% ?=+ 日本")
    whole = link(homework)
    assert Homework.from_link(whole) == homework
    for length in range(len(whole)):
        with pytest.raises(InputError, match="damaged or cut short"):
            Homework.from_link(whole[:length])


def test_a_sheet_is_small_and_holds_no_right_answer():
    content = sheet("Ada", (None, None))
    assert len(content) < 1000
    assert [set(each) for each in json.loads(content)["answers"]] == [{"exercise", "figures", "answer"}] * 2


def test_the_gradebook_has_each_score_and_the_share_right_for_each_question(tmp_path):
    marks = {"Cy": (True, None), "ada": (True, True), "Bo": (False, True), "Di": (True, False)}
    book = engine.mark_homework(handed_in(tmp_path, {f"{name}.json": sheet(name, m) for name, m in marks.items()}))
    assert book.table()[["Score", "Q1", "Q2"]].T.to_dict("list") == {
        "ada": [2, 1, 1], "Bo": [1, 0, 1], "Cy": [1, 1, 0], "Di": [1, 1, 0],
    }  # fmt: skip
    assert book.table("questions").to_numpy().tolist() == [[0.75, 3, 1, 0], [0.5, 2, 1, 1]]
    assert list(book.table("answers").loc["Cy", "Mark"]) == ["Right", "Blank"]
    assert list(book.plot().data[0].x) == [0.75, 0.5]
    assert not book.warnings
    assert "4 students marked" in repr(book)


def test_damaged_repeated_and_foreign_sheets_are_named_and_the_others_marked(tmp_path):
    bank, ada = read_bank(), sheet("Ada")
    unsound = {
        "ada2.json": (ada, "repeats Ada's sheet"),
        "bo-early.json": (sheet("BO", (False, False), hour=8), "the one saved last counts"),
        "cut.json": (sheet("Cy")[:200], "cut short"),
        "edited.json": (sheet("Di").replace(b'"Di"', b'"Ed"'), "changed after it was downloaded"),
        "borrowed.json": (write_sheet(WEEK_3, "Flo", WEEK_3.questions("Ada", bank), {}), "not those of Flo"),
        "week4.json": (sheet("Gus", homework=WEEK_3.changed(title="Week 4")), 'the title "Week 4"'),
        "eased.json": (sheet("Hal", homework=WEEK_3.changed(tolerance=0.2)), "a tolerance of 20%"),
        "practice.json": (sheet("Ivy", homework=WEEK_3.changed(mode="practice")), "the mode practice"),
        "later.json": (sheet("Jo").replace(b'"format": 1', b'"format": 2'), "has format 2"),
        "essay.pdf": (b"%PDF-1.7\n\xff\xfe", "no answer sheet"),
        "study.json": (b'{"kind": "frontier"}', "no answer sheet"),
        "empty.json": (b"", "is empty"),
        "deep.json": (b"[" * 5000, "no answer sheet"),
        "broken.zip": (b"PK\x03\x04", "damaged zip"),
    }
    files = {"ada1.json": ada, "bo-late.json": sheet("Bo"), ".DS_Store": b"x"}
    book = engine.mark_homework(handed_in(tmp_path, files | {name: each[0] for name, each in unsound.items()}))
    assert book.table()["Score"].to_dict() == {"Ada": 2, "Bo": 2}
    reasons = {Path(file).name: reason for file, reason in book.table("not_marked")["Reason"].items()}
    assert set(reasons) == set(unsound)
    assert [name for name, (_, cause) in unsound.items() if cause not in reasons[name]] == []


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_sheet_survives_an_editors_encoding_and_line_ends(encoding):
    content = sheet("Zoë")
    assert read_sheet(content.decode().replace("\n", "\r\n").encode(encoding)) == read_sheet(content)


def test_a_course_websites_archive_is_marked_whole(tmp_path):
    with zipfile.ZipFile(tmp_path / "all.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("Ada_1/answers.json", sheet("Ada"))
        archive.writestr("Bo_2/answers.json", sheet("Bo", (True, False)))
        archive.writestr("__MACOSX/._answers.json", b"x")
        archive.writestr("Cy_3/photo.jpg", b"x" * 300_000)
    book = engine.mark_homework([tmp_path / "all.zip"])
    assert book.table()["Score"].to_dict() == {"Ada": 2, "Bo": 1}
    assert [each.file.partition("all.zip/")[2] for each in book.unmarked] == ["Cy_3/photo.jpg"]


def test_the_link_chooses_the_homework_and_copies_cannot_outvote_students(tmp_path):
    other = WEEK_3.changed(title="Week 4")
    copies = {f"a{number}.json": sheet("Cy", homework=other) for number in range(3)}
    handed_in(tmp_path, copies | {"b.json": sheet("Ada"), "c.json": sheet("Bo")})
    assert list(engine.mark_homework(tmp_path).table().index) == ["Ada", "Bo"]
    assert list(engine.mark_homework(tmp_path, link(other)).table().index) == ["Cy"]


def test_nothing_to_mark_is_an_error_that_names_the_files(tmp_path):
    with pytest.raises(InputError, match=r"no answer sheet to mark\.\n.*a\.txt: It is no answer sheet"):
        engine.mark_homework(handed_in(tmp_path, {"a.txt": b"hello"}))
    with pytest.raises(InputError, match="no such file or folder"):
        engine.mark_homework(tmp_path / "absent")


def test_names_stay_text_in_the_spreadsheets_that_the_command_writes(tmp_path, capsys):
    names = ["+1", "007", '=HYPERLINK("http://x")', "@SUM(A1)"]
    handed_in(tmp_path, {f"in/{number}.json": sheet(name) for number, name in enumerate(names)} | {"in/x": b""})
    for output in ("book.xlsx", "book.csv"):
        assert main(["mark", str(tmp_path / "in"), "--output", str(tmp_path / output)]) == 0
        printed = capsys.readouterr()
    assert [(each["student"], each["score"]) for each in json.loads(printed.out)["students"]] == [(n, 2) for n in names]
    assert "x is not marked. It is empty." in printed.err
    book = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert book.sheetnames == ["Gradebook", "Questions", "Answers", "Not marked"]
    assert [(cell.value, cell.data_type) for cell in book["Gradebook"]["A"][1:]] == [(name, "s") for name in names]
    rows = list(csv.reader(io.StringIO((tmp_path / "book.csv").read_text("utf-8-sig"))))
    assert [row[0][0] for row in rows[1:]] == ["'", "0", "'", "'"]
    assert main(["mark", str(tmp_path / "in"), "-o", str(tmp_path / "book.doc")]) == 2


def test_a_teachers_own_exercise_is_marked_afresh_from_its_file(tmp_path):
    handed_in(tmp_path, {"mine/homework/bonds.toml": OWN.replace("coupon / price", "price / coupon").encode()})
    add_folder(tmp_path / "mine")
    homework = WEEK_3.changed(exercises=["bonds.yield"])
    [question] = homework.questions("Ada", read_bank())
    typed = {"bonds.yield": 100 * question.figures["coupon"] / question.figures["price"]}
    handed_in(tmp_path, {"ada.json": write_sheet(homework, "Ada", [question], typed)})
    assert engine.mark_homework(tmp_path / "ada.json").share_right == [0]

    handed_in(tmp_path, {"mine/homework/bonds.toml": OWN.encode()})
    command = [sys.executable, "-m", "engine", "mark", tmp_path / "ada.json"]
    without, done = (
        subprocess.run([*command, *more], cwd=ROOT, capture_output=True, text=True)
        for more in ([], ["--lessons", tmp_path / "mine"])
    )
    assert (without.returncode, "--lessons" in without.stderr) == (2, True)
    assert json.loads(done.stdout)["questions"][0]["share_right"] == 1


def test_a_faulty_file_of_exercises_is_named_and_replaces_no_bundled_topic(tmp_path):
    files = {"slip.toml": OWN.replace("/ price", "/ prize"), "capm.toml": OWN, "a,b.toml": OWN, "sound.toml": OWN}
    add_folder(handed_in(tmp_path, {f"homework/{name}": text.encode() for name, text in files.items()}))
    bank = read_bank()
    assert {"sound.yield", "capm.beta"} <= set(bank.exercises)
    causes = ['the name "a,b"', 'already a topic "capm"', "'prize' is not defined"]
    assert [cause in fault for cause, fault in zip(causes, bank.faults, strict=True)] == [True] * 3


def test_a_stored_sheet_of_format_1_keeps_its_figures_and_marks():
    """It answers all the first 40 exercises, so a change to any one's figures or answer fails here. Never remake it."""
    book = engine.mark_homework(ROOT / "tests" / "fixtures" / "answer-sheet-1.json")
    assert book.share_right == [1] * 40
