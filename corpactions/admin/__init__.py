from corpactions.admin import (  # noqa: F401  (they register their screens)
    actions,
    days,
    evidence,
    reconciliations,
    remedies,
    successors,
    uploads,
    verifications,
    why,
)
