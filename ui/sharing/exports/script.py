"""A Python script that repeats a page's result."""

from pprint import pformat

from engine.study import Study


def python_script(study: Study, page: str) -> str:
    lines = ["import engine  # when installed: from frontier_lab import engine", ""]
    lines += [f"study = engine.Study.parse({pformat(study.plain(), width=100, sort_dicts=False, compact=True)})"]
    if study.file_names:
        lines.append("# Run this in the folder that holds the data files.")
    if page == "Data":
        lines += ["result = engine.describe(engine.load_market(study), study.risk.confidence)", "print(result)"]
    else:
        lines += [
            "result = engine.run(study).to_json()",
            "for key, value in result.items():",
            '    print(f"{key}: {value!s:.200}")',
        ]
    return "\n".join(lines) + "\n"
