"""Mail to the staff. It is worked out from what the book holds, after the commit, so it cannot fail a run."""
