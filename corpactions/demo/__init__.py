"""The demo: five real special dividends, taken through the real workflow on a made-up book."""
