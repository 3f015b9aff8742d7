"""Reading a problem from a file."""

import os
from pathlib import PurePath
from typing import Unpack

from istp.model.problem import Problem
from istp.reading.assembly import assemble
from istp.reading.context import Context, ReadingChoices
from istp.reading.files import STDIN, display_name
from istp.reading.outline import read_outline


def load(path: str | os.PathLike[str], **choices: Unpack[ReadingChoices]) -> Problem:
    """Read a problem file; `-` is standard input. Raises InputError with every fault in it."""
    return read_problem(os.fspath(path), Context(**choices))


def read_problem(path: str, context: Context) -> Problem:
    start = context.clock.elapsed()
    name = "stdin" if path == STDIN else PurePath(path).stem
    problem = assemble(read_outline(path, context), display_name(path), name, context)
    context.clock.record("reading", start)
    return problem
