"""Fetching from Eurex's reference data service: for the book's shares, by command or when it is due."""
