"""Result posts: reading the exchange's, comparing them with our figures, and writing our own. Plain Python."""
