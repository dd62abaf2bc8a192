"""Builds a book and keeps it, for profiling."""

from argparse import ArgumentParser

from django.contrib.auth.models import User

from backoffice.actors import SYSTEM
from backoffice.signin import users
from benchmarks.book import ADMIN
from benchmarks.databases import Database, settle
from benchmarks.program import count, program
from benchmarks.shelf import Stage, reach


@program
def main() -> None:
    parser = ArgumentParser("python -m benchmarks.keep", description="Builds a made-up book, and keeps it.")
    parser.add_argument("name", help="of a database that does not exist yet")
    parser.add_argument("--shares", type=count, default=1000)
    parser.add_argument("--until", choices=[stage.name.lower() for stage in Stage], default="closed")
    options = parser.parse_args()
    Database(options.name).create()
    for stage in list(Stage)[: Stage[options.until.upper()] + 1]:
        reach(stage, options.shares)
        settle()
    admin = User.objects.get(username=ADMIN)
    print(f"User {ADMIN}, password {users.generate_password(SYSTEM, admin)}")
    print(f"API token {users.issue_token(SYSTEM, admin, 30)}")


if __name__ == "__main__":
    main()
