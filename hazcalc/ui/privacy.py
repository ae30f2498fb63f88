"""Where a user's data go, which depends on where hazcalc runs."""

from urllib.parse import urlsplit

import streamlit as st

OWN_COMPUTER = ("localhost", "127.0.0.1", "::1")


def where_data_go() -> str:
    return privacy_notice(st.context.url or "", bool(st.get_option("browser.gatherUsageStats")))


def privacy_notice(address: str, gathers_statistics: bool) -> str:
    """`address` is the one in the user's browser. Some hosts turn Streamlit's usage statistics on."""
    host = urlsplit(address).hostname or OWN_COMPUTER[0]
    if host in OWN_COMPUTER:
        notice = "What you paste or upload stays in this computer's memory."
    else:
        notice = (
            f"What you paste or upload is sent to the server at {host}, and held in its memory. "
            "Send patients' data only if you are allowed to."
        )
    return f"{notice} This server lets Streamlit gather usage statistics." if gathers_statistics else notice
