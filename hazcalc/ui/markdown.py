"""Users' text in the places where Streamlit reads Markdown: labels, alerts and captions."""

import re

_PUNCTUATION = re.compile(r"[!-/:-@\[-`{-~]")
# Emoji codes, arrows, dashes and bare addresses are replaced after escapes are read, so a word joiner breaks them up.
_REPLACED_LATER = re.compile(r":(?=\S)|-(?=[->])|<(?=[-=])|[>~](?==)|@|www(?=\.)", re.IGNORECASE)


def literal(text: str) -> str:
    r"""Markdown that shows the text as typed.

    >>> print(literal("*a* $b$"))
    \*a\* \$b\$
    """
    joined = _REPLACED_LATER.sub("\\g<0>\u2060", " ".join(text.split()))
    return _PUNCTUATION.sub(r"\\\g<0>", joined)
