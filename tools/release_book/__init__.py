"""Writes the small book of this release that every later release must migrate and verify."""
