"""Making users' text, such as file names, safe to show."""

import unicodedata


def printable(text: str) -> str:
    """`text` on one line, with control characters and undecodable bytes spelt out."""
    return "".join(
        ascii(each)[1:-1].replace("\\udc", "\\x")
        if unicodedata.category(each) in ("Cc", "Cs", "Zl", "Zp")
        else each
        for each in text
    )
