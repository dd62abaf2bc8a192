"""`python -m tools.release_book` adds this version's book, and the head of its chain, to tests/releases.

It also keeps the API's schema, which later releases must not break.
"""

import lzma
import os
import shutil
import sys
import tempfile
import tomllib
from pathlib import Path

import django
from django.core.management import call_command
from django.db import connection

ROOT = Path(__file__).resolve().parents[2]


def write(target: Path, scratch: Path) -> None:
    for name in [name for name in os.environ if name.startswith(("CORPACTIONS_", "DATABASE_URL", "REDIS_URL"))]:
        del os.environ[name]
    os.environ |= {"DJANGO_SETTINGS_MODULE": "backoffice.settings", "CORPACTIONS_DATA_DIR": str(scratch)}
    django.setup()
    from tools.release_book import story  # it imports models

    call_command("migrate", interactive=False, verbosity=0)
    story.tell()
    call_command("verify_audit", export_head=scratch / "head.json")
    with connection.cursor() as cursor:
        cursor.execute("VACUUM INTO %s", [str(scratch / "compact")])
    target.mkdir(parents=True)
    (target / "book.sqlite3.xz").write_bytes(lzma.compress((scratch / "compact").read_bytes()))
    schema = ROOT / "tests/corpactions/api/released" / f"{target.name}.json"
    call_command("spectacular", format="openapi-json", file=str(schema))
    shutil.copyfile(scratch / "head.json", target / "head.json")


version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
folder = ROOT / "tests" / "releases" / version
if folder.exists():
    sys.exit(f"{folder} exists, and a released book must never change. Raise the version in pyproject.toml first.")
with tempfile.TemporaryDirectory() as temporary:
    write(folder, Path(temporary))
print(f"Wrote {folder}.")
