"""Comparing the book of one day with somebody else's rows. Nothing in this folder writes."""
