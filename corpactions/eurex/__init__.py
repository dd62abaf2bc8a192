"""Eurex's reference data service, in plain Python: asking it, reading its answers, and turning them into our tables."""
