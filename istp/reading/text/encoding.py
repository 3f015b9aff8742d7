"""Deciding a file's encoding once, from its evidence, and turning it into plain UTF-8."""

import codecs
from collections.abc import Sequence

from istp.reading.faults import Faults, Place

# UTF-32's marks start with UTF-16's, so they come first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_SAMPLE = 1 << 20


def to_utf8(
    data: bytes, file: str, option: str | None, names: Sequence[str], faults: Faults
) -> bytes:
    """`data` as UTF-8 with `\\n` line ends and no byte-order mark.

    What a file says of itself outranks `option`, since one problem may mix encodings.
    `names` are those declared elsewhere, which tell one legacy encoding from another.
    """
    encoding = _marked(data) or ("utf-8" if _is_utf8(data) else option)
    if encoding is None and _is_mostly_utf8(data):
        encoding = "utf-8"
    if encoding is None:
        from istp.reading.text.code_pages import guess

        encoding, language = guess(data, names)
        faults.warn(
            Place(file),
            f"not UTF-8, so read as {encoding} ({language}); if names look wrong, give --encoding",
        )
    if encoding != "utf-8" or not _is_utf8(data):
        data = _decode(data, encoding, file).encode(errors="replace")
    while data.startswith(codecs.BOM_UTF8):
        data = data[3:]
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Old tools end a file with Ctrl-Z or padding.
    data = data.rstrip(b"\x1a\0")
    if data.startswith(b"```") and data[-20:].rstrip().endswith(b"\n```"):
        # Pasted from a chat or a web page. The first line stays, blank, to keep the numbering.
        data = data[data.index(b"\n") : data.rindex(b"```")]
    if b"\0" in data:
        raise Place(file).error("this is not a text file; give YAML, CSV, xlsx, xls or ods")
    return data


def _marked(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:400]
    for zeros, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if zeros.count(0) > len(start) / 4:
            return encoding
    return None


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for at in range(0, len(data), _SAMPLE):
            decoder.decode(data[at : at + _SAMPLE], final=at + _SAMPLE >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _is_mostly_utf8(data: bytes) -> bool:
    """A stray byte in UTF-8 text is a fault to point at, not a sign of a legacy encoding."""
    text = data[:_SAMPLE].decode(errors="replace")
    broken = text.count("\ufffd")
    return len(text) - len(text.encode("ascii", "ignore")) - broken > broken


def _decode(data: bytes, encoding: str, file: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise Place(file, line).error(
            f"this is not valid {encoding} text; save the file as UTF-8, or give --encoding"
        ) from None
