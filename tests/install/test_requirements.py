"""The requirements hold all that the product imports, and the pins hold all the requirements."""

import re
import sys
from importlib.metadata import packages_distributions
from itertools import product

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.test_architecture import ROOT, imports

# Imports that requirements.txt does not name, each with the only files that may have them.
INDIRECT = {
    "pydantic_core": {"engine/core/settings.py"},  # It is part of pydantic.
    "distributed": {"engine/parallel/cluster.py"},  # It comes with the `dask` extra.
}


def listed(name):
    lines = (ROOT / name).read_text().splitlines()
    return [Requirement(line) for line in lines if line and not line.startswith(("#", "-r "))]


def test_the_product_imports_only_what_requirements_txt_names():
    required = {canonicalize_name(requirement.name) for requirement in listed("requirements.txt")}
    supplied = {name for name, by in packages_distributions().items() if required & set(map(canonicalize_name, by))}
    known = supplied | sys.stdlib_module_names | {"engine", "ui"}
    files = [ROOT / "app.py", *(file for folder in ("engine", "ui", "pages") for file in (ROOT / folder).rglob("*.py"))]
    used = {(name[0], file.relative_to(ROOT).as_posix()) for file in files for name, _ in imports(file)}
    assert {(name, file) for name, file in used if name not in known and file not in INDIRECT.get(name, ())} == set()


@pytest.mark.parametrize(
    ("python", "system"), list(product(["3.11", "3.12", "3.13", "3.14"], ["linux", "darwin", "win32"]))
)
def test_each_requirement_has_one_pin_that_meets_it(python, system):
    machine = {"python_version": python, "python_full_version": f"{python}.0", "sys_platform": system}
    pins = [pin for pin in listed("pins.txt") if pin.marker is None or pin.marker.evaluate(machine)]
    versions = {pin.name: next(iter(pin.specifier)).version for pin in pins}
    assert len(versions) == len(pins)
    for requirement in listed("requirements.txt") + listed("requirements-dev.txt"):
        if requirement.marker and not requirement.marker.evaluate(machine):
            continue
        version = versions.get(canonicalize_name(requirement.name))
        assert version and version in requirement.specifier, f"No pin meets {requirement}. Run `make pins`."


def test_the_pins_are_exact_and_hold_no_address_path_or_option():
    pin = re.compile(r"[a-z0-9][a-z0-9-]*==[\w.]+( ; [\w .'<>=!()]+)?|#[a-zA-Z ]+:?")
    assert [line for line in (ROOT / "pins.txt").read_text().splitlines() if not pin.fullmatch(line)] == []
