"""German for the text that release 0.1.0 stored, which has no template and so must be matched against patterns.

The code and `de.json` are frozen. Nothing that is written today needs them.
"""
