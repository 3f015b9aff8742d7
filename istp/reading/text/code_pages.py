"""Guessing the code page of text that is not Unicode."""

import re
from collections.abc import Sequence
from contextlib import suppress

from istp.reading.text.clues import mentions
from istp.reading.text.names import fold

_LATIN = {"cp1252": "Western European", "cp1254": "Turkish"}
_OTHERS = {
    "cp1251": "Cyrillic",
    "cp949": "Korean",  # its everyday letters are a part of Chinese ones, so it comes first
    "gb18030": "Chinese",
    "cp932": "Japanese",
    "cp950": "Traditional Chinese",
    "euc_jp": "Japanese",
    "koi8_r": "Cyrillic",
    "cp866": "Cyrillic",
}
# The stretch of each two-byte code page that holds its everyday letters.
_EVERYDAY = {
    "gb18030": ("gb2312", b"\xb0", b"\xd8"),
    "cp932": ("cp932", b"\x81", b"\x99"),
    "cp949": ("euc_kr", b"\xb0", b"\xc9"),
    "cp950": ("big5", b"\xa4", b"\xc7"),
    "euc_jp": ("euc_jp", b"\xa1", b"\xd0"),
}
# A currency sign, or a short word of plain, German and Turkish letters.
_SHORT_LATIN = re.compile(
    rb"[\x80\xa0\xa3]+.?|[\xc0-\xdf][a-z\xdf\xe4\xe5\xe7\xe9\xf0\xf6\xfc-\xfe]{1,5}"
)
_SAMPLE = 1 << 20


def guess(data: bytes, names: Sequence[str]) -> tuple[str, str]:
    """The code page and its language. `names` are those declared elsewhere."""
    encoding = _other_script(data[:_SAMPLE], names) or _latin(data, names)
    return encoding, (_LATIN | _OTHERS)[encoding]


def _other_script(data: bytes, names: Sequence[str]) -> str | None:
    """The code page of text that is not in Latin letters, where accents stand among plain ones."""
    words = list(dict.fromkeys(re.findall(rb"[\x40-\x7e]*[\x80-\xff][\x40-\xff]*", data)))[:2000]
    foreign = [w for w in words if len(w) > 1 and w[0] > 127 and not _is_accented(w)]
    if 2 * len(foreign) <= sum(len(word) > 1 for word in words):
        return None
    from charset_normalizer import from_bytes

    texts = {}
    for encoding in _OTHERS:
        with suppress(UnicodeError):
            texts[encoding] = b" ".join(words).decode(encoding)
    # A few names are little to go by, so known names and headings outrank the library's guess.
    declared = {fold(name) for name in names if not name.isascii()}
    known = {
        encoding: sum(fold(word) in declared or bool(mentions(word)) for word in text.split())
        for encoding, text in texts.items()
    }
    likely = [encoding for encoding in texts if known[encoding] == max(known.values())]
    likely = [encoding for encoding in likely if _is_everyday(texts[encoding], encoding)] or likely
    if len(likely) < 2:
        return next(iter(likely), None)
    best = from_bytes(b" ".join(words), cp_isolation=likely, threshold=1).best()
    fitting = best.could_be_from_charset if best and best.coherence else likely
    return next(encoding for encoding in likely if encoding in fitting)


def _is_accented(word: bytes) -> bool:
    """Like `Çanakkale` or `Üç`. Two-byte code pages put a plain letter in every other place."""
    return bool(re.search(rb"[A-Za-z]{2}", word) or _SHORT_LATIN.fullmatch(word))


def _is_everyday(text: str, encoding: str) -> bool:
    """Whether nearly all letters are common ones. In a wrong code page they come out as rare."""
    letters = [letter for letter in text if not letter.isascii()]
    if _OTHERS[encoding] == "Cyrillic":
        words = [word for word in text.split() if not word.isascii()]
        cased = all(word.istitle() or word.islower() or word.isupper() for word in words)
        return cased and all("Ѐ" <= letter <= "ґ" for letter in letters)
    core, least, most = _EVERYDAY[encoding]
    common = sum(least <= letter.encode(core, "ignore") < most for letter in letters)
    return common >= 0.9 * len(letters)


def _latin(data: bytes, names: Sequence[str]) -> str:
    """The two differ in six letters: Icelandic ð, ý and þ stand where Turkish has ğ, ı and ş."""
    if not any(letter in data for letter in b"\xd0\xdd\xde\xf0\xfd\xfe"):
        return "cp1252"
    telling = [fold(name) for name in names if not name.isascii()][:200]
    texts = {encoding: fold(data[:_SAMPLE].decode(encoding, "replace")) for encoding in _LATIN}
    found = {encoding: sum(name in text for name in telling) for encoding, text in texts.items()}
    if found["cp1252"] != found["cp1254"]:
        return max(found, key=found.__getitem__)
    letters = set(texts["cp1252"])
    return "cp1252" if letters & set("áíóúæ") and not letters & set("çü") else "cp1254"
