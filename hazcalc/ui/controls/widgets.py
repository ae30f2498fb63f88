"""Keeping each of Streamlit's widgets in step with the entry that it shows.

A widget is never told a new value or new options. It is replaced, under a new key. A browser names a choice by its
label, and a box in a closed menu keeps its old text, so a widget that stayed could send what is no longer true.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import streamlit as st


@dataclass
class Widgets:
    generations: dict[str, int] = field(default_factory=dict)  # by name: how often it was replaced
    _holding: dict[str, object] = field(default_factory=dict)
    _took_an_edit: bool = False

    def draw(
        self,
        widget: Callable[..., Any],
        name: str,
        shown: Any,
        store: Callable[[Any], None],
        options: Mapping[str, str] | None = None,
    ) -> None:
        """`widget` lacks only its key and its callback. `store` gets what the user enters, if it is on offer."""
        offered = list((options or {}).items())
        if is_replaced := self._holding.setdefault(name, (shown, offered)) != (shown, offered):
            self.generations[name] = self.generations.get(name, 0) + 1
            self._holding[name] = (shown, offered)
        generation = self.generations.get(name, 0)
        key = f"{name}.{generation}"

        def take() -> None:
            entered = st.session_state.get(key)
            parts = entered if isinstance(entered, list) else [entered]
            is_usable = entered is not None and (options is None or all(part in options for part in parts))
            is_current = generation == self.generations.get(name, 0)
            self._holding[name] = (entered, offered) if is_usable and is_current else None
            if is_usable:
                store(entered)

        # An edit comes without its callback to a new session, or after a run that was cut short.
        if widget(key=key, on_change=take) != shown and not is_replaced:
            take()
            self._took_an_edit = True

    def inherit(self, generations: Mapping[str, int]) -> None:
        """The browser still shows an earlier session's widgets."""
        if not self._holding:
            self.generations = dict(generations)

    def finish_run(self) -> bool:
        """Whether an edit was taken after the results had been made without it."""
        took_an_edit, self._took_an_edit = self._took_an_edit, False
        return took_an_edit
