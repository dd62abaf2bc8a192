from corpactions.admin import actions, days, evidence, reconciliations, remedies, successors, uploads, why  # noqa: F401  (they register their screens)
