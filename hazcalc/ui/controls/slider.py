"""The one kind of slider, which is live. `assets/slider.js` is its other half."""

from collections.abc import Callable

import streamlit as st

from hazcalc.ui.assets import asset
from hazcalc.ui.drag import current_drag
from hazcalc.ui.previews import position_text


def draw_slider(
    key: str,
    label: str,
    span: tuple[float, float, float],
    value: float | None,
    text: str,
    store: Callable[[str], None],
    field: str = "",
    captioned: bool = True,
) -> None:
    """`span` is from, to and step. `field` is the key of its value, for previews. A caption stands in for a box."""
    low, high, step = (float(f"{end:.12g}") for end in span)
    drag, key = current_drag(), key.replace("_", "-")  # Streamlit keeps two underscores in a row for itself
    drag.fields.add(field)

    def moved() -> None:
        position = st.session_state[key].get("position") or {}
        if entered := position_text(position.get("value")):
            store(entered)
            drag.moved(str(position.get("id")), bool(position.get("held")))

    data = {"label": label, "low": low, "high": high, "step": step, "text": text, "captioned": captioned}
    data |= {"field": field, "value": min(max(low if value is None else value, low), high)}
    # Only the slider that moved gets new data, so that the browser redraws no other.
    own = (st.session_state.get(key) or {}).get("position") or {}
    slider = st.components.v2.component("slider", js=asset("preview.js") + asset("slider.js"), isolate_styles=False)
    slider(key=key, data=data | {"answers": own.get("id")}, on_position_change=moved)
