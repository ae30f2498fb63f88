"""The Data page's steps. `form` lists them and adds one, with the controls for `conditions` and `computed` columns."""
