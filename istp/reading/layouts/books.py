"""The sheets that one problem draws on. Each file is decoded, and its style decided, once."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import chain

from istp.model.wording import listing, suggestion
from istp.reading.context import Context
from istp.reading.faults import quoted
from istp.reading.files import display_name, is_workbook
from istp.reading.grids.delimited import DelimitedSheet
from istp.reading.grids.sheet import Row, Sheet
from istp.reading.layouts.header import Header
from istp.reading.tables.cells import CellReader
from istp.reading.tables.reference import Reference
from istp.reading.text.names import fold
from istp.reading.text.numbers import NumberStyle
from istp.reading.text.values import Meaning, ValueReader
from istp.reading.text.vocabulary import heading

# In a column that is not read, 12.05 may well be the 12th of May.
_DAY = re.compile(r"\s*[0-3]?\d\.(0?\d|1[0-2])\.?\s*|\s*\d\d?\.\d{4}\s*")

Evidence = Callable[[], Iterator[tuple[str, int]]]


class Books:
    def __init__(self, context: Context) -> None:
        self.context = context
        # Per column: the table that took it, and whether only for want of another.
        self.claims: dict[tuple[Sheet, int], tuple[str, bool]] = {}
        self.cost_header: Header | None = None
        self.amount_unit = ""  # as the first margin's heading gives it
        self._books: dict[str, list[Sheet]] = {}
        self._styles: dict[str, tuple[ValueReader, list[Evidence]]] = {}

    def book(self, reference: Reference) -> list[Sheet]:
        path = reference.path
        if path not in self._books:
            data = self.context.files.read(path, reference.place)
            if is_workbook(data):
                from istp.reading.grids.workbooks import read_workbook

                self._books[path] = read_workbook(display_name(path), data, self.context.faults)
            else:
                text = self.context.utf8(path, reference.place, reference.encoding)
                self._books[path] = [DelimitedSheet(display_name(path), text)]
        return self._books[path]

    def sheet(self, reference: Reference, wanted: Sequence[str]) -> Sheet:
        """The sheet that is named, else the only one, else the first with a `wanted` title."""
        book, name = self.book(reference), reference.sheet
        titles = [sheet.title for sheet in book if sheet.title is not None]
        if name is not None:
            fitting = [sheet for sheet in book if fold(sheet.title or "") == fold(name)]
            remedy = suggestion(name, titles) if titles else "a text file has none"
            complaint = f"has no sheet {quoted(name)}; {remedy}"
        else:
            fitting = book if len(book) == 1 else titled(book, wanted)
            fitting = fitting or [sheet for sheet in book if sheet.head] or book[:1]
            complaint = f"has the sheets {listing(titles)}; choose one with {{file: …, sheet: …}}"
        if len(fitting) != 1:
            raise reference.place.error(f"'{reference.path}' {complaint}")
        if not fitting[0].head:
            raise fitting[0].place().error("this is empty; it needs a header and a row of data")
        return fitting[0]

    def cells(
        self,
        reference: Reference,
        sheet: Sheet,
        header: Row,
        values: Collection[int],
        names: Collection[int],
        meaning: Meaning,
    ) -> CellReader:
        """A reader in the file's number style. Names are no evidence of it; values come first."""

        def evidence() -> Iterator[tuple[str, int]]:
            others = set(header.filled).difference(values, names)
            for columns in filter(None, (values, sorted(others))):
                for band in sheet.bands(header):
                    for texts in map(band.column, columns):
                        if "." in (joined := "".join(texts)) or "," in joined:
                            found = zip(texts, band.lines.tolist(), strict=True)
                            yield from (
                                f for f in found if columns is values or not _DAY.fullmatch(f[0])
                            )

        if reference.path not in self._styles:
            sources: list[Evidence] = []
            style = NumberStyle(
                reference.decimal or self.context.decimal,
                sheet.usual_mark,
                lambda: chain.from_iterable(source() for source in sources),
            )
            self._styles[reference.path] = ValueReader(style, self.context.cut), sources
        reader, sources = self._styles[reference.path]
        sources.append(evidence)
        return CellReader(reader, meaning)


def titled(book: Sequence[Sheet], wanted: Sequence[str]) -> list[Sheet]:
    """The sheets whose title means the first of `wanted` that any title means."""
    for word in wanted:
        meaning = heading(word).meaning
        if found := [sheet for sheet in book if heading(sheet.title or "").meaning == meaning]:
            return found
    return []
