import ast
import re
import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def imports(file):
    """The full name of everything that a file imports, and whether it did so relatively."""
    package = file.relative_to(ROOT).parts[:-1]
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from ((tuple(alias.name.split(".")), False) for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = package[: len(package) - node.level + 1] if node.level else ()
            module = tuple(node.module.split(".")) if node.module else ()
            yield from (((*base, *module, alias.name), node.level > 0) for alias in node.names)


def absolute_roots(folder):
    return {name[0] for file in (ROOT / folder).rglob("*.py") for name, relative in imports(file) if not relative}


def test_imports_point_from_pages_to_ui_to_engine():
    assert not absolute_roots("engine") & {"streamlit", "ui", "pages", "engine", "benchmarks"}
    assert not absolute_roots("ui") & {"pages", "app", "benchmarks"}


def files_used():
    """For each module of the source, the modules that it imports, even inside a function or only for its types."""
    files = [file for folder in ("engine", "ui") for file in (ROOT / folder).rglob("*.py")]
    modules = {
        tuple(p for p in file.relative_to(ROOT).with_suffix("").parts if p != "__init__"): file for file in files
    }
    return {
        module: {name if name in modules else name[:-1] for name, _ in imports(file)} & set(modules) - {module}
        for module, file in modules.items()
    }


def test_no_files_import_each_other_in_a_circle():
    uses = files_used()
    assert ("engine", "core", "errors") in uses["engine", "core", "settings"]
    TopologicalSorter(uses).prepare()  # A CycleError names the circle.


def test_each_package_of_the_engine_imports_only_those_in_the_layers_below_it():
    picture = (
        (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8").partition("```text")[2].partition("```")[0]
    )
    layers = [re.findall(r"(\w+)/", line) for line in picture.partition("engine/")[2].splitlines()]
    depth = {package: number for number, layer in enumerate(layers) for package in layer}
    assert set(depth) == {file.parent.name for file in (ROOT / "engine").glob("*/__init__.py")}
    inside = {module: used for module, used in files_used().items() if module[0] == "engine"}
    pairs = {(module[1], other[1]) for module, used in inside.items() if module[1:] for other in used if other[1:]}
    assert {(a, b) for a, b in pairs if a not in (b, "__main__") and depth[a] >= depth[b]} == set()


def test_nothing_lies_loose_at_the_root_of_the_engine_or_the_dashboard():
    assert {file.name for file in (ROOT / "engine").glob("*.py")} == {"__init__.py", "__main__.py"}
    assert {file.name for file in (ROOT / "ui").glob("*.py")} == {"__init__.py"}


def test_the_engine_imports_plotly_only_to_plot_and_streamlit_never():
    script = "import sys, engine; loaded = lambda: sorted({'plotly', 'streamlit'} & set(sys.modules)); "
    script += "result = engine.run('assets/studies/frontier.toml'); result.table(); print(loaded()); "
    script += "result.plot(); print(loaded())"
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True)
    assert done.stdout == "[]\n['plotly']\n", done.stderr


def test_the_first_page_waits_for_no_slow_library():
    slow = ["cvxpy", "yfinance", "scipy.stats", "scipy.optimize", "pyscipopt", "distributed"]
    script = "import sys; from tests.ui.pages import open_page; open_page(every_tab=False); "
    script += f"print(set({slow}) & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"


def test_the_server_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
