class InputError(ValueError):
    """Something the user can mend. The message is plain text that names the place, the value and the mend.

    `row` is the row at fault, from 1. `in_app` is the message for the dashboard, where a mend may differ from Python's.
    """

    def __init__(self, *args: object, row: int | None = None, in_app: str = "") -> None:
        super().__init__(*args)
        self.row = None if row is None else int(row)
        self.in_app = in_app or str(self)

    def within(self, place: str, row: int | None = None) -> "InputError":
        """The same fault, after the name of the place that holds it."""
        return InputError(f"{place}: {self}", row=row or self.row, in_app=f"{place}: {self.in_app}")
