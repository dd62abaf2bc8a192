from corpactions.admin import actions, days, successors  # noqa: F401  (they register their screens)
