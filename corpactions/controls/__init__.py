"""Checks after the run: reconciliation with result posts and reports, and verification of the history."""
