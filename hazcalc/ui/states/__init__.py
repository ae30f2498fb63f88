"""The controls of the pages on states: a model's `transitions`, and a study's `paths`."""
