from corpactions.admin import actions, days, reconciliations, successors, uploads  # noqa: F401  (they register their screens)
