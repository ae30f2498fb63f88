"""The controls of the pages on states. `transitions` is the grid of a model's rates, and the ways to fill it."""
