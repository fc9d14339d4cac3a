import ast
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
    assert not absolute_roots("engine") & {"streamlit", "plotly", "ui", "pages", "engine", "benchmarks"}
    assert not absolute_roots("ui") & {"pages", "app", "benchmarks"}


def test_the_engines_packages_form_no_cycle_and_market_is_at_the_bottom():
    uses = {}
    for file in (ROOT / "engine").rglob("*.py"):
        own = file.relative_to(ROOT).with_suffix("").parts[1]
        uses.setdefault(own, set()).update(name[1] for name, relative in imports(file) if relative and name[1] != own)
    assert "study" in list(TopologicalSorter(uses).static_order())
    assert uses["market"] <= {"arrays", "errors", "progress", "wording", "settings"}
    assert {name for name, used in uses.items() if "study" in used} <= {"cli", "__init__", "lessons"}


def test_the_first_page_waits_for_no_slow_library():
    slow = ["cvxpy", "yfinance", "scipy.stats", "scipy.optimize", "pyscipopt", "distributed"]
    script = "import sys; from tests.ui.pages import open_page; open_page(every_tab=False); "
    script += f"print(set({slow}) & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True).stdout == "set()\n"


def test_the_server_is_private_by_default():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text())
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False
