from positions.admin import screens  # noqa: F401  (it registers them)
