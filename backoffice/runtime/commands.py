"""What all management commands share."""

import sys
from argparse import ArgumentParser, ArgumentTypeError
from contextlib import nullcontext
from datetime import date
from typing import Any

from django.conf import settings
from django.contrib.auth.models import User
from django.core.management.base import BaseCommand, CommandError

from backoffice.database.state import require_book, sqlite_file_is_missing, sqlite_path
from backoffice.errors import Refusal
from backoffice.runtime.logs import ending_with_any_outage
from backoffice.runtime.streams import StandardOutput
from backoffice.tables.columns import HOLDS
from backoffice.tables.header import INSTRUMENT
from backoffice.tables.notation import COMMA, DAY_FIRST, MONTH_FIRST, POINT, Notation
from backoffice.tables.sources import CODE_PAGES
from backoffice.tables.strikes import MOST_IMPLIED
from backoffice.values import parse_date
from backoffice.ways_out import ways_out

MOST_ADDRESSES = 5


class DeskCommand(BaseCommand):
    """A command of ours: results go to standard output, warnings to standard error, and a refusal is a sentence."""

    requires_system_checks = []
    needs_book = True
    keeps_running = False  # and so outlives an outage of the database

    def __init__(
        self, stdout: Any = None, stderr: Any = None, no_color: bool = False, force_color: bool = False
    ) -> None:
        super().__init__(stdout, stderr, no_color, force_color)
        self.stdout = StandardOutput(stdout or sys.stdout)

    def execute(self, *args: Any, **options: Any) -> Any:
        try:
            if self.needs_book:
                require_book()
            with nullcontext() if self.keeps_running else ending_with_any_outage():
                return super().execute(*args, **options)
        except Refusal as refusal:
            raise CommandError(with_addresses(*refusal.sentences)) from refusal
        finally:
            self.stdout.flush()

    def warn(self, sentence: str) -> None:
        self.stderr.write(f"Warning: {with_addresses(sentence)}", self.style.WARNING)


def with_addresses(*sentences: str) -> str:
    """The sentences, each on a line, and then the addresses of their first few ways out."""
    return "\n".join([*sentences, *addresses_of(*sentences)])


def addresses_of(*sentences: str) -> list[str]:
    return [f"See {settings.SITE_URL.rstrip('/')}{way.url}" for way in ways_out(*sentences)[:MOST_ADDRESSES]]


def make_data_dir() -> None:
    try:
        settings.DATA_DIR.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise CommandError(f"{settings.DATA_DIR} cannot be created: {error.strerror}.") from None


def make_folder_for_sqlite() -> None:
    if sqlite_file_is_missing() and sqlite_path().parent == settings.DATA_DIR:
        make_data_dir()


def require_broker() -> None:
    if not settings.REDIS_URL:
        raise Refusal("Set REDIS_URL. Without it there is no queue, and tasks run in the process that causes them.")


def user_named(username: str) -> User:
    if user := User.objects.filter(username=username).first():
        return user
    raise Refusal(f"There is no user {username}.")


def date_argument(text: str) -> date:
    try:
        return parse_date(text)
    except Refusal as refusal:
        raise ArgumentTypeError(str(refusal)) from None


def add_user_argument(parser: ArgumentParser) -> None:
    parser.add_argument("--user", help="act as this user, with their roles and under their name in the history")


def add_notation_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("--decimal-mark", choices=[POINT, COMMA], help="for a table that does not settle 1,250")
    parser.add_argument(
        "--date-order", choices=[DAY_FIRST, MONTH_FIRST], help="for one that does not settle 03/04/2025"
    )
    add = parser.add_argument
    add("--encoding", choices=list(CODE_PAGES), help="for a text that is not Unicode")
    add("--strike-decimals", type=int, choices=range(MOST_IMPLIED + 1), help="2 if the strike 6400 stands for 64.00")
    add(
        "--column",
        dest="columns",
        action="append",
        default=[],
        type=_column_answer,
        metavar="HEADING=COLUMN",
        help="which of our columns a heading is; with nothing after =, it is left out",
    )
    add("--leave-out", dest="left_out", action="append", default=[], metavar="PART", help="a sheet or a section")


def _column_answer(text: str) -> tuple[str, str]:
    heading, equals, column = text.rpartition("=")
    if not (equals and heading) or column not in ("", INSTRUMENT, *HOLDS):
        raise ArgumentTypeError("write a heading, = and one of our columns, or nothing after = to leave it out")
    return heading, column


def notation_in(options: dict[str, Any]) -> Notation:
    return Notation.from_json(options | {"columns": dict(options.get("columns", ()))})
