"""Making any text safe to show."""

import re

# Control characters, and the marks that reorder or break a line of text.
_UNPRINTABLE = re.compile(r"[\0-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_SPELLED = {"θ": "theta", "λ": "lambda", "α": "alpha", "μ": "mu", "…": "..."}


def printable(text: str) -> str:
    """Text with its control characters spelled out, so that a name cannot steer a terminal."""
    if text.isprintable():
        return text
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


def encodable(text: str, encoding: str) -> str:
    """Text that a console can show: Greek letters by name, anything else as an escape."""
    if text.isascii():
        return text
    for letter, spelling in _SPELLED.items():
        if letter in text and not letter.encode(encoding, "ignore"):
            text = text.replace(letter, spelling)
    return text.encode(encoding, "backslashreplace").decode(encoding)
