"""Checks that the audit trail and the book are as they were written."""
