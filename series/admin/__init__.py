from series.admin import contracts, days, doubts, prices, products  # noqa: F401  (they register their screens)
