"""The home page: a `welcome` chart with one slider, and a `drop_box` that opens the right page for a table."""
