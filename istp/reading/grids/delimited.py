"""CSV and TSV text as a sheet."""

import csv
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import chain, islice

import numpy as np

from istp.reading.faults import Place
from istp.reading.grids.byte_columns import Chunk
from istp.reading.grids.sheet import Band, Row, Sheet, bands_of
from istp.reading.text.numbers import POINT, is_value

# In order of trust: a comma also stands in numbers and titles.
_DELIMITERS = "\t;|,"
_DECLARED = re.compile(rb'(?i)"?sep=([^\w\n"\x80-\xff])"?[^\w\n]*(\n|$)')
_QUOTED = re.compile(r'(?<![^\n\t;|, ])"((?:[^"]|""){0,2000})"(?![^\n\t;|, ])')
_CHUNK = 1 << 19
_CLOSERS = {"[": "]", "{": "}"}
# Follows the last line. If it does not come back as a row, a quote has swallowed it.
_END = "\0"


class DelimitedSheet(Sheet):
    """Holds UTF-8 bytes and decodes a chunk at a time, so a huge file is never held as cells."""

    def __init__(self, file: str, data: bytes) -> None:
        declared = _DECLARED.match(data)
        self._data, self._skipped = data, int(bool(declared))
        self._delimiter = declared[1].decode() if declared else _delimiter(data)
        super().__init__(file, None, POINT if self._delimiter == "," else None)

    def height(self) -> int:
        return self._data.count(b"\n") + 1

    def place(self, line: int = 0, column: int | None = None) -> Place:
        return Place(self.file, line or None, None if column is None else f"column {column + 1}")

    def rows(self, after: int = 0) -> Iterator[Row]:
        rows = self._parse(self._chunks(self._offset(self._skipped)), self._skipped)
        return (row for row in rows if row.line > after)

    def bands(self, header: Row) -> Iterator[Band]:
        line, width = header.line + "".join(header.cells).count("\n"), len(header.cells)
        start, mark = self._offset(line), self._delimiter
        if self._data.find(b'"', start) >= 0:
            yield from bands_of(self._parse(self._chunks(start), line), width)
            return
        for chunk in self._chunks(start):
            count = chunk.count(b"\n")
            if columns := Chunk(chunk, mark).columns(width):
                yield Band(np.arange(line + 1, line + count + 1), columns)
            else:
                yield from bands_of(self._parse([chunk], line), width)
            line += count

    def _offset(self, lines: int) -> int:
        offset = 0
        for _ in range(lines):
            offset = self._data.find(b"\n", offset) + 1 or len(self._data)
        return offset

    def _chunks(self, start: int) -> Iterator[bytes]:
        """Whole lines, each with its line end."""
        while start < len(self._data):
            end = self._data.find(b"\n", start + _CHUNK) + 1 or len(self._data)
            yield self._data[start:end].removesuffix(b"\n") + b"\n"
            start = end

    def _parse(self, chunks: Iterable[bytes], before: int) -> Iterator[Row]:
        """The rows in `chunks`, which start below line `before`."""
        bracketed = False

        def lines(chunk: bytes) -> list[str]:
            nonlocal bracketed
            bracketed = bracketed or b"[" in chunk or b"{" in chunk
            return chunk.decode().replace("\n", "\n\0").split("\0")[:-1]

        source = chain(chain.from_iterable(map(lines, chunks)), [_END])
        reader = csv.reader(source, delimiter=self._delimiter, skipinitialspace=True)
        last = 0
        with suppress(csv.Error):
            for cells in reader:
                if reader.line_num > last + 1 and self._swallows_rows(cells):
                    if not self._is_valid:
                        break
                    message = "a quoted cell that starts here has several lines, and is one cell"
                    if any(map(is_value, "".join(cells).split("\n")[1].split(self._delimiter))):
                        self.cautions.append((self.place(before + last + 1), message))
                if cells == [_END]:
                    return
                if cells:
                    whole = _rejoined(cells, self._delimiter) if bracketed else cells
                    yield Row(before + last + 1, whole)
                last = reader.line_num
        raise self.place(before + last + 1).error(
            "a quote on this line is not closed, or a cell is far too long; "
            'close it, or write a quote inside a cell as ""'
        )

    @cached_property
    def _is_valid(self) -> bool:
        """Whether every quote is closed where RFC 4180 closes one."""
        text = io.StringIO(self._data[self._offset(self._skipped) :].decode())
        try:
            deque(csv.reader(text, delimiter=self._delimiter, strict=True), 0)
        except csv.Error:
            return False
        return True

    def _swallows_rows(self, cells: list[str]) -> bool:
        inner = (line for cell in cells for line in cell.split("\n")[1:])
        most = max(len(cells) - 1, 2)
        return any(line == _END or line.count(self._delimiter) >= most for line in inner)


def _rejoined(cells: list[str], delimiter: str) -> list[str]:
    """`[40, 62]` typed without quotes is one cell."""
    whole: list[str] = []
    start = 0
    while start < len(cells):
        end = start
        closer = _CLOSERS.get(cells[start][:1])
        if closer and closer not in cells[start]:
            ahead = range(start, min(start + 5, len(cells)))
            end = next((at for at in ahead if closer in cells[at]), start)
        whole.append(f"{delimiter} ".join(cells[start : end + 1]))
        start = end + 1
    return whole


def _delimiter(data: bytes) -> str:
    """The most trusted delimiter that sets values apart on a fair share of the first lines."""
    # What stands inside an interval's brackets is no delimiter.
    text = re.sub(r"\[[-\d.,; ]{1,80}\]", "0", data[:_CHUNK].decode(errors="ignore"))
    # Nor is what stands inside a quoted cell.
    text = _QUOTED.sub(lambda cell: "0" if is_value(cell[1]) else "a", text)
    lines = (line[:2000] for line in text.split("\n"))
    sample = list(islice((line for line in lines if line.strip(_DELIMITERS + " ")), 80))
    valued, split, headed = {}, {}, {}
    for mark in _DELIMITERS:
        rows = [_rejoined(line.split(mark), mark) for line in sample]
        body = [at for at, row in enumerate(rows) if len(row) > 1 and any(map(is_value, row))]
        valued[mark], split[mark] = len(body), sum(len(row) > 1 for row in rows)
        if body and body[0] and len(rows[body[0] - 1]) == len(rows[body[0]]):
            headed[mark] = sample[body[0] - 1] if len(rows[body[0]]) > 2 else _DELIMITERS
    if not sample:
        return ","
    scores = valued if any(valued.values()) else split
    marks = [mark for mark in _DELIMITERS if 2 * scores[mark] >= max(scores.values())]
    # One that the header lacks stands inside cells, as in `3;4`.
    return next((mark for mark in marks if marks[0] not in headed.get(mark, marks[0])), marks[0])
