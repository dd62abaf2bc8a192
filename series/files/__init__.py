"""The tables of products, series and prices, as `load` reads and `export` writes them."""
