class InputError(ValueError):
    """Something the user can mend. The message is plain text that names the place, the value and the mend."""
