"""The screens that take a table from its upload, through its check, into the book."""
