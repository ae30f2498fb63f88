"""Users' text in the places where Streamlit reads Markdown: labels, alerts and captions."""

import re

# No more than needed, since a screen reader gets a label with its backslashes. The last two would start a list.
_MARKUP = re.compile(r"[\\`*_\[\]<>$~|&#]|^[-+]|(?<=\d)[.)](?= |$)")
# Emoji codes, arrows, dashes and bare addresses are replaced after escapes are read, so a word joiner breaks them up.
_REPLACED_LATER = re.compile(r":(?=\S)|-(?=[->])|<(?=[-=])|[>~](?==)|@|www(?=\.)", re.IGNORECASE)


def literal(text: str) -> str:
    r"""Markdown that shows the text as typed.

    >>> print(literal("*a* $b$"))
    \*a\* \$b\$
    """
    joined = _REPLACED_LATER.sub("\\g<0>\u2060", " ".join(text.split()))
    return _MARKUP.sub(r"\\\g<0>", joined)
