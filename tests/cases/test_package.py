"""The package as users get it: whole, installable, light to start, and true to its docs."""

import configparser
import doctest
import importlib
import json
import os
import re
import shlex
import shutil
import subprocess
import sys

import pytest

from selfcommit.cases import read_fleet
from tests.support import DATA, PACKAGES, ROOT

FOLDERS = ("cases", "models", "probability", "validation")
SOURCES = sorted(path.relative_to(ROOT) for name in FOLDERS for path in (ROOT / name).rglob("*.py"))


def run(*command, **options):
    result = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert result.returncode == 0, result.stdout + result.stderr
    return result.stdout


def modules_loaded_by(*arguments):
    script = (
        "import sys; from selfcommit.cases.cli import main\n"
        "try: main()\n"
        "finally: print(*sys.modules)"
    )
    return set(run(sys.executable, "-c", script, *arguments).splitlines()[-1].split())


def test_every_subpackage_is_listed():
    config = configparser.ConfigParser()
    config.read(ROOT / "setup.cfg")
    found = {".".join(["selfcommit", *path.parent.parts]) for path in SOURCES}
    assert set(config["options"]["packages"].split()) == {"selfcommit", *found}


def test_docstring_examples():
    names = [".".join(["selfcommit", *path.with_suffix("").parts]) for path in SOURCES]
    names = [name for name in names if not name.endswith("_peer")]  # They need the bench extra.
    modules = [importlib.import_module(name.removesuffix(".__init__")) for name in names]
    results = [doctest.testmod(module) for module in modules]
    assert sum(result.attempted for result in results) > 10
    assert sum(result.failed for result in results) == 0


@pytest.mark.parametrize(
    "page",
    [
        p
        for p in [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
        if ">>>" in p.read_text("utf-8")
    ],
    ids=lambda page: page.name,
)
def test_examples_in_the_docs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = re.sub(r"^```.*$", "", page.read_text("utf-8"), flags=re.MULTILINE)
    test = doctest.DocTestParser().get_doctest(text, {}, page.name, str(page), 0)
    assert doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test).failed == 0


def test_the_fleet_file_in_the_docs_can_be_read(write):
    text = (ROOT / "docs/modes.md").read_text("utf-8")
    table = re.search(r"```text\n(name,.*?)```", text, re.DOTALL)[1]
    (plant,) = read_fleet(write("fleet.csv", table))
    assert [mode.name for mode in plant.modes] == ["1x1", "2x1", "duct"]


@pytest.mark.parametrize("package", PACKAGES)
def test_the_api_page_lists_the_public_names(package):
    module = importlib.import_module(f"selfcommit.{package}")
    section = (
        (ROOT / "docs/api.md")
        .read_text("utf-8")
        .split(f"## `selfcommit.{package}`")[1]
        .split("\n## ")[0]
    )
    first_cells = " ".join(re.findall(r"^\|(.*?)\|", section, re.MULTILINE))
    assert set(re.findall(r"`(\w+)`", first_cells)) == set(module.__all__)
    assert all(getattr(module, name) is not None for name in module.__all__)


def test_a_run_loads_only_what_it_needs():
    assert not modules_loaded_by("--help") & {"numpy", "pandas", "rich"}
    loaded = modules_loaded_by("solve", DATA / "fleet.csv", "--prices", DATA / "prices.csv")
    assert "selfcommit.models.dp" in loaded
    assert not loaded & {"pyomo", "numba", "matplotlib", "scipy.stats"}


def test_the_wheel_works_away_from_the_checkout(tmp_path):
    source, site = tmp_path / "source", tmp_path / "site"
    shutil.copytree(ROOT, source, ignore=shutil.ignore_patterns(".*", "build", "*.egg-info"))
    run(sys.executable, "-m", "pip", "install", "--no-deps", "--target", site, source)
    assert {path.name.split("-")[0] for path in site.iterdir()} == {"selfcommit", "bin"}
    assert (site / "selfcommit/py.typed").exists()

    away = {"cwd": tmp_path, "env": {**os.environ, "PYTHONPATH": str(site), "PATH": ""}}
    where = run(sys.executable, "-c", "import selfcommit; print(selfcommit.__file__)", **away)
    assert where.startswith(str(site))
    listing = run(sys.executable, site / "bin/selfcommit", "example", "my files", "--json", **away)
    for command in json.loads(listing)["commands"]:
        assert run(*shlex.split(command), **away)
    story = run(sys.executable, "-m", "selfcommit.cases.eight_unit", **away)
    for figure in ("692,188.21", "710,168.65", "717,008.68", "686,170.04", "The engines agree"):
        assert figure in story
