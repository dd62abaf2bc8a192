"""Running pg_dump and pg_restore on the database that the program itself connects to."""

import os
import re
import subprocess
import tempfile
from typing import Any

from django.db import connection

from backoffice.errors import Refusal


def run(program: str, *options: str, env: dict[str, str] | None = None) -> str:
    try:
        done = subprocess.run([program, *options], env=os.environ | (env or {}), capture_output=True, errors="replace")
    except FileNotFoundError:
        raise Refusal(f"{program} is not on the PATH. Install PostgreSQL's client programs.") from None
    if done.returncode:
        raise Refusal(f"{program} failed: {' '.join(done.stderr.split())}")
    return done.stdout


def refuse_pooler() -> None:
    """Both programs empty their session's search path, and the pooler's next client would inherit that."""
    database: Any = connection
    if database.is_pooled():
        raise Refusal(
            "DATABASE_URL leads to a pooler such as PgBouncer, whose sessions a backup or a restore would spoil. "
            "For this command, let it name PostgreSQL itself. If it does, set CORPACTIONS_DATABASE_IS_POOLED=false."
        )


def run_connected(program: str, *options: str) -> str:
    """With every option of DATABASE_URL. Secrets stay off the command line, which other users can read."""
    from psycopg import conninfo, pq  # a book on SQLite never needs it

    database: Any = connection
    refuse_pooler()
    known = {option.keyword.decode() for option in pq.Conninfo.get_defaults()}
    parameters = {name: value for name, value in database.get_connection_params().items() if name in known}
    env = {"PGPASSWORD": str(parameters.pop("password"))} if "password" in parameters else {}
    if role := database.settings_dict["OPTIONS"].get("assume_role"):
        options = (f"--role={role}", *options)
    with tempfile.NamedTemporaryFile("w") as service:
        if "sslpassword" in parameters:  # it has no environment variable
            print("[secrets]", f"sslpassword={parameters.pop('sslpassword')}", sep="\n", file=service, flush=True)
            env |= {"PGSERVICEFILE": service.name, "PGSERVICE": "secrets"}
        return run(program, "--no-password", f"--dbname={conninfo.make_conninfo(**parameters)}", *options, env=env)


def version_mismatch(program: str) -> str | None:
    """Why the program does not suit the server. A newer one writes statements that only newer servers know."""
    database: Any = connection
    server, client = database.pg_version // 10_000, re.search(r"\(PostgreSQL\) (\d+)", run(program, "--version"))
    if client is None or int(client[1]) == server:
        return None
    return (
        f"{program} is of PostgreSQL {client[1]}, but the server is of {server}. Put the client programs of {server} "
        f"first on the PATH. Debian keeps them in /usr/lib/postgresql/{server}/bin."
    )
