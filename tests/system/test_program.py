import json
import re
import sqlite3
import subprocess
import sys
from contextlib import closing
from urllib.request import Request, urlopen

from tests.corpactions.notices.samples import CIRCULAR
from tests.support import ROOT


def test_the_demo_prints_its_results_twice_alike(first_demo, installed_demo):
    first, second = first_demo, installed_demo.run("demo", "--no-serve")
    assert (first.returncode, first.stderr, second.returncode) == (0, "", 0)
    assert re.findall(r" R (0\.\d+)", first.stdout)[2:] == [
        "0.33333333",
        "0.99465812",
        "0.97477624",
        "0.99733688",
        "0.87237480",
    ]
    for expected in (
        "R 0.99698341",
        ": 388.67.",
        "EVNF is left alone",
        "PNEF is left alone",
        "2015-05-12  retired",
        "size 100 -> 115  equalisation 2.00",
        "Close-out at fair value",
    ):
        assert expected in first.stdout
    assert first.stdout.partition("Sign in")[0] == second.stdout.partition("Sign in")[0]
    assert "Actions recomputed: 11" in installed_demo.run("verify_audit").stdout


def test_the_demo_refuses_a_book_in_use(installation):
    installation.run("migrate")
    installation.run("add_user", "someone", "operator")
    refusal = installation.run("demo", "--no-serve")
    assert (refusal.returncode, refusal.stdout) == (1, "")
    assert "holds other data" in refusal.stderr


def test_the_demo_does_not_migrate_another_programs_database(installation):
    path = installation.folder / "other.sqlite3"
    installation.env["DATABASE_URL"] = f"sqlite:///{path}"
    with closing(sqlite3.connect(path)) as database:
        database.execute("CREATE TABLE recipes (name)")
        assert "holds other data" in installation.run("demo", "--no-serve").stderr
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [("recipes",)]


def test_reading_a_notice_leaves_no_database_behind(installation):
    (installation.folder / "notice.txt").write_text(CIRCULAR, encoding="utf-8")
    assert json.loads(installation.run("read_notice", "notice.txt").stdout)["ex_date"] == "2015-05-07"
    assert [path.name for path in installation.folder.iterdir()] == ["notice.txt"]


def test_a_refusal_is_a_sentence(installation):
    outcomes = [installation.run(*args) for args in (["export", "series"], ["read_notice", "nothing.txt"])]
    installation.env["CORPACTIONS_CLEARING_MEMBER"] = "perhaps"
    outcomes.append(installation.run("verify_audit"))
    causes = ["Run `corpactions migrate`", "nothing.txt cannot be read", "CORPACTIONS_CLEARING_MEMBER cannot be used"]
    for outcome, cause in zip(outcomes, causes, strict=True):
        assert (outcome.returncode, outcome.stderr.count("\n")) == (1, 1)
        assert cause in outcome.stderr


def test_the_wheel_serves_the_demo_outside_the_checkout(installation, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "--target=wheel", f"--directory={tmp_path}"]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    install = [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", f"--target={tmp_path / 'site'}"]
    subprocess.run([*install, *tmp_path.glob("*.whl")], check=True, capture_output=True)
    shipped = {path.name for path in (tmp_path / "site/share/doc/corpactions/deploy").iterdir()}
    assert shipped == {path.name for path in (ROOT / "docs/operations/deploy").iterdir()}
    installation.program = [sys.executable, tmp_path / "site/bin/corpactions"]
    installation.env["PYTHONPATH"] = str(tmp_path / "site")
    assert str(tmp_path / "site/backoffice/templates") in installation.run("diffsettings").stdout

    with installation.serving("demo") as (address, printed):
        with urlopen(f"{address}/admin/login/") as page:
            assert b"/static/backoffice/desk.css" in page.read()
        with urlopen(f"{address}/static/backoffice/desk.css") as stylesheet:
            assert b".desk" in stylesheet.read()
        header = {"Authorization": re.search(r"Token \w+", printed)[0]}
        with urlopen(Request(f"{address}/api/v1/products/HOTF/", headers=header)) as answer:
            assert json.load(answer)["status"] == "retired"
