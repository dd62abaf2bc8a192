"""Keeps the German catalogue in step with the source. See docs/development/messages.md."""
