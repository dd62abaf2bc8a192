"""Runs the examples of docs/reference/python.md as a program of its own, on a new book."""

import re
import shutil
import subprocess
import sys
from importlib import import_module

import pytest

from tests.installation import Installation
from tests.support import ROOT

PAGE = (ROOT / "docs/reference/python.md").read_text(encoding="utf-8")
EXAMPLES = "\n".join(re.findall(r"```pycon\n(.*?)```", PAGE, re.DOTALL))
OFFERED = {
    module: re.findall(r"`(\w+)`", names) for module, names in re.findall(r"^\| `([\w.]+)` \| (.*?) \|", PAGE, re.M)
}


@pytest.mark.subprocess
def test_the_examples_print_what_the_page_says(tmp_path):
    folder = shutil.copytree(ROOT / "docs/start/tutorial", tmp_path / "files", ignore=lambda *_: ["corpactions-data"])
    (folder / "examples.txt").write_text(EXAMPLES, encoding="utf-8")
    environment = Installation(folder).env | {"PYTHONPATH": str(ROOT)}
    arguments = [sys.executable, "-m", "doctest", "--verbose", "examples.txt"]
    done = subprocess.run(arguments, cwd=folder, env=environment, capture_output=True, text=True)
    assert f"{EXAMPLES.count('>>> ')} passed" in done.stdout, done.stdout + done.stderr
    assert done.returncode == 0


def test_every_offered_name_exists():
    assert "adjust" in OFFERED["corpactions.rules"]
    assert [
        name for module, names in OFFERED.items() for name in names if not hasattr(import_module(module), name)
    ] == []


def test_the_examples_import_only_what_is_offered():
    imports = re.findall(r">>> from ((?:backoffice|series|positions|corpactions)[\w.]*) import (.*)", EXAMPLES)
    used = {f"{module}.{name}" for module, names in imports for name in names.split(", ")}
    assert len(used) > 10
    assert used - {*OFFERED, *(f"{module}.{name}" for module, names in OFFERED.items() for name in names)} == set()
