"""What every part of the reader shares: the options, the files, and the faults so far."""

import codecs
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple, TypedDict

from istp.model.clock import Clock
from istp.model.errors import InputError
from istp.model.fuzzy import check_level
from istp.reading.encoding import to_utf8
from istp.reading.faults import Faults, Place, UnreadableError
from istp.reading.files import Files, display_name
from istp.reading.numbers import COMMA, POINT, AmbiguousError
from istp.reading.values import ValueReader

_DECIMALS = {"point": POINT, "dot": POINT, POINT: POINT, "comma": COMMA, COMMA: COMMA}


class ReadingChoices(TypedDict, total=False):
    """The keyword arguments of `istp.load`."""

    cut: float | None
    encoding: str | None
    decimal: str | None


@dataclass
class Context:
    """One reading of one problem."""

    cut: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    files: Files = field(default_factory=Files)
    clock: Clock = field(default_factory=Clock)
    faults: Faults = field(default_factory=Faults)
    names: list[str] = field(default_factory=list)  # declared so far

    def __post_init__(self) -> None:
        if self.cut is not None:
            check_level(self.cut)
        if self.decimal is not None:
            if self.decimal.lower() not in _DECIMALS:
                raise InputError(f"--decimal takes point or comma, not '{self.decimal}'")
            self.decimal = _DECIMALS[self.decimal.lower()]
        if self.encoding is not None:
            try:
                "a".encode(self.encoding)
            except (LookupError, ValueError):
                raise InputError(
                    f"unknown encoding '{self.encoding}'; write one like utf-8, cp1252 or cp1254"
                ) from None
            self.encoding = codecs.lookup(self.encoding).name

    def utf8(self, path: str, named_at: Place | None = None, hints: Iterable[str] = ()) -> bytes:
        data = self.files.read(path, named_at)
        names = [*hints, *self.names]
        return to_utf8(data, display_name(path), self.encoding, names, self.faults)

    def unreadable(self, place: Place, subject: str, error: UnreadableError) -> None:
        topic = (place.file, str(error)[-30:]) if isinstance(error, AmbiguousError) else None
        self.faults.add(place, f"{subject}: {error}", topic)


class Origin(NamedTuple):
    """The YAML text that a node came from."""

    file: str
    folder: str  # what paths in it are relative to
    values: ValueReader
    numbered: bool = True  # whether its lines are worth naming

    def at(self, line: int) -> Place:
        return Place(self.file, line if self.numbered else None)
