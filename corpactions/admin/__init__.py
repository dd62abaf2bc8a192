from corpactions.admin import actions, days, reconciliations, successors, uploads, why  # noqa: F401  (they register their screens)
