"""The program under a locale without umlauts, and with a standard output that takes no more."""

import json
import os
import resource
import subprocess

import pytest

ASCII = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
NOTICE = "Münchener Rück AG (ISIN DE0008430026) zahlt eine Sonderdividende von 2,00 € je Aktie. Ex-Tag: 07.05.2015"


@pytest.mark.parametrize("env", [ASCII, {"PYTHONIOENCODING": "latin-1"}])
def test_a_notice_is_printed_in_utf_8(installation, env):
    (installation.folder / "notice.txt").write_text(NOTICE, encoding="utf-8")
    installation.env |= env
    done = installation.run("read_notice", "notice.txt")
    assert (done.returncode, done.stderr) == (0, "")
    assert not done.stdout.isascii()
    assert json.loads(done.stdout)["isin"] == "DE0008430026"


def test_umlauts_get_into_the_book_and_out_of_it(installed_demo):
    rows = "product,type,underlying_isin,underlying_name,currency\nXYZ,option,DE0008430026,Münchener Rück,EUR"
    (installed_demo.folder / "Rück.csv").write_text(rows, encoding="utf-8")
    installed_demo.env |= ASCII
    done = installed_demo.run("load", "products", "Rück.csv")
    assert done.stdout.startswith("Rück.csv: 1 added"), done.stderr
    assert "Münchener Rück" in installed_demo.run("export", "products").stdout


def print_into(installation, stdout, **options):
    arguments = [*installation.program, "template", "series"]
    return subprocess.run(arguments, env=installation.env, stdout=stdout, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_output_that_is_cut_is_refused(installation, unbuffered):
    installation.env |= {"PYTHONUNBUFFERED": unbuffered, "PYTHONDONTWRITEBYTECODE": "1"}
    with (installation.folder / "out.csv").open("w") as file:
        done = print_into(installation, file, preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20, 20)))
    assert (done.returncode, done.stderr) == (1, "CommandError: The output cannot be written: File too large.\n")


def test_a_reader_that_has_gone_causes_no_traceback(installation):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "w") as pipe:
        done = print_into(installation, pipe)
    assert (done.returncode, done.stderr) == (1, "")
