"""Users' text, kept as text in Streamlit's Markdown."""

import re

_MARKDOWN = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns addresses into links, and :words: into icons, even where their punctuation is escaped.
_SELF_LINKING = re.compile(r"(://|www\.|@|:(?=\w))", re.IGNORECASE)


def literal(text: object) -> str:
    """Markdown that shows exactly this text. Labels, captions, alerts and menu options are all Markdown."""
    broken = _SELF_LINKING.sub(lambda found: found[0][:-1] + "\u2060" + found[0][-1] + "\u2060", str(text))
    return _MARKDOWN.sub(r"\\\1", broken).replace("\n", "  \n")
