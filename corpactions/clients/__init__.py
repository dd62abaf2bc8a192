"""Documents to clients. What each is owed is worked out from the book, so no business step has to remember them."""
