"""The staff's screens. Importing a module registers its screens."""

from corpactions.admin import (  # noqa: F401  # noqa: F401
    book_reports,
    breaks,
    days,
    exercises,
    house,
    ledger,
    reconciliations,
    reversals,
    successors,
    verifications,
)
from corpactions.admin.action import evidence, screen  # noqa: F401
from corpactions.admin.changes import screen as changes  # noqa: F401
from corpactions.admin.clients import screen as clients  # noqa: F401
from corpactions.admin.explain import page  # noqa: F401
from corpactions.admin.notices import screens as notices  # noqa: F401
from corpactions.admin.uploads import layouts, screen as uploads  # noqa: F401
