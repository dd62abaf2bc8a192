"""The evidence pack: all that an auditor needs to follow one action, and to calculate it again without the book."""
