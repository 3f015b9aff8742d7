"""Reading a problem from a file."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import PurePath
from typing import Unpack

from istp.model.errors import InputError
from istp.model.problem import Problem
from istp.reading.build.problem import ProblemBuilder
from istp.reading.build.readers import PartReader
from istp.reading.context import Context, ReadingChoices
from istp.reading.faults import Place
from istp.reading.files import PROBLEM_SUFFIXES, SHEET_SUFFIXES, STDIN, display_name, is_workbook
from istp.reading.problem_file import overrides
from istp.reading.problem_file.keys import Outline, Part, read_outline
from istp.reading.problem_file.references import MARGIN_KEYS, TABLE_KEYS, reference

_WORDS = ("format", "name", "integer", "balance", "sense")
_YAML = re.compile(rb"""(?im)\A\s*\{|^\s*["']?(supply|demand|cost|criteria|format)["']?\s*:""")


def load(path: str | os.PathLike[str], **choices: Unpack[ReadingChoices]) -> Problem:
    """Read a problem file, tableau or workbook; `-` is standard input.

    Raises InputError with every fault in it.
    """
    return read_problem(os.fspath(path), Context(**choices))


def read_problem(path: str, context: Context) -> Problem:
    start, parts = context.clock.elapsed(), PartReader(context)
    outline: Outline
    if _is_sheet(path, context):
        from istp.reading.layouts import own_forms

        outline = {(key,): at for key, at in own_forms.references(path, parts.books).items()}
    else:
        outline = read_outline(path, context)
    name = "stdin" if path == STDIN else PurePath(path).stem
    problem = ProblemBuilder(outline, Place(display_name(path)), parts).problem(name)
    context.clock.record("reading", start)
    return problem


def side_files(path: str, context: Context) -> list[str]:
    """The other files that a problem names, without reading them."""
    outline = {} if _is_sheet(path, context) else read_outline(path, context)
    overrides.apply(context.settings, outline, context)
    tables = (part for key, part in outline.items() if key[-1] not in _WORDS)
    pointers = (
        reference(p, "", (*MARGIN_KEYS, *TABLE_KEYS), context)
        for p in tables
        if isinstance(p, Part)
    )
    return list(dict.fromkeys(pointer.path for pointer in pointers if pointer))


def mentioned(path: str, context: Context) -> Iterator[str]:
    """Paths of sheets in a problem's text, even if it is not valid or `--set` replaces them."""
    with suppress(InputError):
        text = (
            ""
            if _is_sheet(path, context)
            else re.sub(r"(?m)(^|\s)#.*", "", context.utf8(path).decode())
        )
        for word in re.split(r"[\n'\"{},]|:\s", text):
            if word.strip().lower().endswith(SHEET_SUFFIXES):
                yield os.path.join(os.path.dirname(path), word.strip().replace("\\", "/"))


def _is_sheet(path: str, context: Context) -> bool:
    """By its first bytes, else by its name, else by whether it has delimiters and no keys."""
    suffix = PurePath(path).suffix.lower()
    if is_workbook(context.files.read(path)) or suffix in SHEET_SUFFIXES:
        return True
    if suffix in PROBLEM_SUFFIXES:
        return False
    text = context.utf8(path)
    return bool(re.search(rb"[,;\t]", text)) and not _YAML.search(text)
