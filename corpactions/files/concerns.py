"""Why a file that arrived by itself needs a person although nothing in it is refused."""

import re
from collections.abc import Iterator

from django.db.models import QuerySet

from backoffice.message import Message
from backoffice.tables import Table
from backoffice.tables.load_summary import LoadSummary
from corpactions.files.arrival_days import day_concerns, is_daily
from corpactions.files.layouts import TEMPLATE_KIND
from corpactions.files.service_answers import AnswerTable
from corpactions.models import Upload
from series.days import business_date
from series.files.kind import Load

Status = Upload.Status
MOST_PRECEDENTS = 20
# Warnings, by how their templates begin. One that is not listed here or given by the reader always needs a person.
HARMLESS = (
    "The account {code} is new.",  # not shown
    "The account {old} is now called",
    "The positions in {share} for {day} are not",
    "Rows left out, since the share has no",
    "Rows left out, since the book has no",
    "Rows left out, since they went ex",
    "No person loaded it",
    "{why} If Eurex traded all the same",
)
HABITUAL = (
    "{total} rows about other",
    "{total} products of other",
    "{product} is retired, so its",
    "{count} row has no price",
    "{count} rows have no price",
)
IGNORED_COLUMNS = "These columns of {name} are ignored"
FIGURES = re.compile(r"[0-9]++(?! more)")


def concerns_about(upload: Upload, table: Table, load: Load, summary: LoadSummary) -> list[str]:
    """It loads by itself only if there are none."""
    found = [*day_concerns(upload, load), *_about_order(upload, summary), *_about_reading(upload, table, summary)]
    if isinstance(table, AnswerTable):
        found += _about_answer(upload, table, summary)
    if summary.doubts or summary.held:
        found.append(Message("It has something that a second person must confirm."))
    return found


def _about_answer(upload: Upload, table: AnswerTable, summary: LoadSummary) -> Iterator[str]:
    """The reference data service may add series and prices by itself, and no more."""
    if table.alarms:
        yield Message("The service and the book disagree. Read the warnings.")
    if summary.changed or (summary.added and upload.kind not in ("series", "prices")):
        yield Message("It would do more than add series or prices.")


def _loaded_alike(upload: Upload) -> QuerySet[Upload]:
    return Upload.objects.filter(kind=upload.kind, layout=upload.layout, status=Status.LOADED).order_by("-pk")


def _about_order(upload: Upload, summary: LoadSummary) -> Iterator[str]:
    """An old file must not pass for a new one, or undo what came after it."""
    day, replaces = max(summary.days, default=None), summary.changed or summary.closed
    changes = replaces or summary.added
    same = Upload.objects.filter(sha256=upload.sha256, pk__lt=upload.pk).order_by("pk")
    loaded, of_the_day = same.filter(status=Status.LOADED).last(), _loaded_alike(upload).filter(business_date=day)
    if loaded and is_daily(upload.kind) and loaded.business_date != day:
        yield Message("It is the same file as {upload}, which was loaded for another day.", upload=loaded)
    elif loaded and changes:
        yield Message("It was loaded before as {upload}, and would undo what has changed since.", upload=loaded)
    elif not loaded and (discarded := same.filter(status=Status.DISCARDED).last()):
        yield Message("It is the same file as {upload}, which was discarded.", upload=discarded)
    elif changes and (later := of_the_day.filter(pk__gt=upload.pk).first()):
        yield Message("It came before {upload}, which is loaded already and may be its correction.", upload=later)
    elif replaces and day and is_daily(upload.kind) and (first := min(summary.days)) < business_date():
        # A day's first positions always change those that were carried over.
        stated = Upload.objects.filter(kind=upload.kind, status=Status.LOADED, business_date=first)
        if upload.kind != "positions" or stated.exists():
            yield Message("It would replace figures of {day}, which is closed.", day=first)


def _about_reading(upload: Upload, table: Table, summary: LoadSummary) -> Iterator[str]:
    if upload.layout:
        is_known = upload.layout.signature == table.signature
    else:
        is_known = TEMPLATE_KIND.get(table.signature) == upload.kind
    if not is_known:
        yield Message("Its headings are those of no saved layout.")
    elif _has_unusual_warnings(upload, table, summary):
        yield Message("It has warnings that nobody has seen for such a file.")
    if upload.channel == Upload.Channel.FOLDER and upload.choices["ends_within_a_line"]:
        last = _loaded_alike(upload).first()
        if not (last and last.choices.get("ends_within_a_line")):
            yield Message("Its last line has no line break. Has it been cut short?")


def _has_unusual_warnings(upload: Upload, table: Table, summary: LoadSummary) -> bool:
    """What such files always leave out, such as a footer, is accounted for once a person has loaded one with it."""
    # Whoever saved the layout saw all its headings.
    harmless = (*HARMLESS, IGNORED_COLUMNS) if upload.layout and len(table.read_parts) == 1 else HARMLESS
    own = table.harmless if isinstance(table, AnswerTable) else ()
    warnings = [each for each in summary.warnings if not _template(each).startswith((*harmless, *own))]
    if not warnings:
        return False
    previewed = _loaded_alike(upload).exclude(uploaded_by=None).exclude(channel=Upload.Channel.COMMAND)
    seen = {_gist(text) for each in previewed[:MOST_PRECEDENTS] for text in each.result.get("warnings", [])}
    of_reader = table.warnings
    return not all(
        _gist(each) in seen and (each in of_reader or _template(each).startswith(HABITUAL)) for each in warnings
    )


def _template(warning: str) -> str:
    return warning.template if isinstance(warning, Message) else warning


def _gist(warning: str) -> tuple[str, ...]:
    """The warning without what differs from day to day: the file's name, and figures."""
    values = warning.values if isinstance(warning, Message) else {}
    kept = (str(value) for name, value in sorted(values.items()) if name not in ("name", "place"))
    return _template(warning), *(FIGURES.sub("0", each) for each in kept)
