"""Loads that need no preview, such as those of the `load` command. Their files are kept like any upload's."""

from collections.abc import Callable

from backoffice.actors import Actor
from backoffice.audit.trail import one_transaction, operation, pending_operations
from backoffice.tables import Notation
from backoffice.tables.load_summary import LoadSummary
from corpactions.files.originals import Original, link_operations
from corpactions.files.uploads import add_upload, choices_of, result_of, set_status
from corpactions.models import Layout, Upload
from series.files.kind import Load


def load_and_keep(
    actor: Actor,
    kind: str,
    original: Original,
    run: Callable[[], LoadSummary],
    load: Load,
    notation: Notation,
    layout: Layout | None = None,
) -> LoadSummary:
    """`run` loads the file. Its rows and its original are committed together."""
    with one_transaction():
        summary = run()
        result = result_of(summary)
        same = Upload.objects.filter(layout=layout, status=Upload.Status.LOADED, result__days=result["days"])
        is_awaited = layout and layout.is_expected and not same.exists()
        if not (pending_operations() or is_awaited):
            return summary  # no row comes from it, and loading a file again writes nothing
        with operation(actor, original.name) as op:
            upload = add_upload(op, kind, original, choices_of(load, notation), layout=layout, result=result)
            set_status(op, upload, Upload.Status.LOADED, "loaded", **summary.counts())
        link_operations(upload)
    return summary
