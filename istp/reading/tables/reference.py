"""Where in a file a margin or a table is kept."""

from collections.abc import Mapping
from types import MappingProxyType
from typing import NamedTuple

from istp.reading.faults import Place
from istp.reading.text.addresses import Area


class Reference(NamedTuple):
    """A part that is kept in a sheet. `columns` and `value` hold the user's headings."""

    path: str
    place: Place
    sheet: str | None = None
    columns: Mapping[str, str] = MappingProxyType({})
    value: tuple[str, ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    tableau: bool = False
    area: Area | None = None
    taken: tuple[str, ...] = ()  # headings of columns that other keys read
