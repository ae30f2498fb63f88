import re
import sys
import tomllib
from importlib.metadata import packages_distributions
from pathlib import Path

from tests.test_architecture import imports_of

ROOT = Path(__file__).parents[1]
DEPENDENCIES = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["dependencies"]


def package_name(requirement):
    return re.match(r"[\w-]+", requirement)[0].lower().replace("_", "-")


def test_the_requirements_for_hosting_are_those_of_the_package():
    lines = (ROOT / "requirements.txt").read_text(encoding="utf-8").splitlines()
    assert [line for line in lines if not line.startswith("#")] == DEPENDENCIES


def test_every_imported_library_is_declared():
    imported = {name.split(".")[0] for path in (ROOT / "hazcalc").rglob("*.py") for name in imports_of(path)}
    providers, declared = packages_distributions(), set(map(package_name, DEPENDENCIES))
    outside = imported - set(sys.stdlib_module_names) - {"hazcalc"}
    assert "PIL" in outside
    assert [name for name in outside if not declared & set(map(package_name, providers[name]))] == []
