"""Keeps the German catalogue in step with the source. See docs/languages.md."""
