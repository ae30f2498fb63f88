"""The simulation page's lessons, one a file."""
