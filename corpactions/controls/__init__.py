"""Checks after the run: reconciliation with the exchange's result, and verification of the history."""
