"""The rules in docs/architecture.md, and the files that must agree with each other."""

import ast
import re
import tomllib
from pathlib import Path

import pytest
import yaml

import wgenlib
from wgenlib._moved import MOVED

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "wgenlib"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]

# Each may import only those before it.
ORDER = [
    *("_moved", "errors", "compiled", "days", "solar", "weather", "model", "scenario"),
    "remember",
    *(
        "stats",
        "screening",
        "downscale",
        "generators",
        "scenarios",
        "correction",
        "crops",
        "verify",
    ),
    *("io", "engines", "builtin", "synthetic", "boxes", "fetch", "experiments", "assessment"),
    *("plots", "papers", "explore", "kernel", "lessons", "report", "cli", "__main__", "__init__"),
]
LEVEL = {name: level for level, name in enumerate(ORDER)}
FILE_ACCESS = re.compile(r"\b(open|read_csv|read_text|read_bytes|open_dataset|loadtxt|to_netcdf)\(")


def faults(part, source):
    imported = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            module = "wgenlib" if node.level else node.module
            imported += [f"{module}.{alias.name}" for alias in node.names]
    for name in imported:
        top, _, rest = name.partition(".")
        target = rest.partition(".")[0]
        if top == "wgenlib" and target != "__version__" and LEVEL.get(target, 99) > LEVEL[part]:
            yield f"imports {name}, from above"
        if top in ("matplotlib", "cartopy") and LEVEL[part] < LEVEL["plots"]:
            yield f"imports {top}"
    if LEVEL[part] < LEVEL["io"] and part != "compiled" and FILE_ACCESS.search(source):
        yield "touches a file"


def test_imports_point_down_and_the_science_reads_no_files():
    found = [
        f"{path.relative_to(ROOT)} {fault}"
        for path in PACKAGE.rglob("*.py")
        for fault in faults(Path(path.relative_to(PACKAGE).parts[0]).stem, path.read_text("utf-8"))
    ]
    assert found == []


@pytest.mark.parametrize(
    "source",
    [
        "from wgenlib.io import read",
        "from wgenlib.verify import scorecard",
        "from wgenlib import load_box",
        "import matplotlib",
        "open('x')",
    ],
)
def test_that_check_can_fail(source):
    assert list(faults("crops", source))


def test_the_project_itself_uses_no_moved_path():
    old = re.compile(r"\b(" + "|".join(map(re.escape, MOVED)) + r")\b")
    files = [*PACKAGE.rglob("*.py"), *ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("docs/*.md")]
    assert [path.name for path in files if old.search(path.read_text("utf-8"))] == ["_moved.py"]


def test_conda_environment_lists_the_same_packages():
    listed = yaml.safe_load((ROOT / "environment.yml").read_text())["dependencies"]
    conda, pip = listed[:-1], listed[-1]["pip"]
    assert f"python{PROJECT['requires-python']}" in conda
    wanted = {*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["test"]}
    assert {*conda, *pip} - {f"python{PROJECT['requires-python']}", "pip", "-e ."} == wanted


def test_one_version_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text())
    assert wgenlib.__version__ == PROJECT["version"] == citation["version"]


@pytest.mark.parametrize("name", wgenlib.__all__)
def test_every_public_name_loads_and_is_in_the_manual(name):
    assert getattr(wgenlib, name).__doc__
    assert f"`{name}" in (ROOT / "docs" / "commands.md").read_text("utf-8")
