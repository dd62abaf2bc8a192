"""Handing the cash to the general ledger: a journal for each business day."""
