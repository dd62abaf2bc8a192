from series.admin import contracts, days, prices, products  # noqa: F401  (they register their screens)
