"""The reports on states: `model` with its `one_step`, from rates. `charts` has the diagram and the stacked shares."""
