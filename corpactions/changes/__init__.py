"""Changing what the book has accepted, under four eyes and by further rows."""
