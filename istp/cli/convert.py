"""`istp convert`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from istp.cli import options, streams
from istp.cli.commands import Command
from istp.model.errors import InputError

if TYPE_CHECKING:
    from istp.model.problem import Problem


@click.command(cls=Command)
@options.problem_file
@options.cut
@options.problem
@click.option(
    "--output",
    "-o",
    type=click.Path(allow_dash=True, readable=False),
    multiple=True,
    metavar="FILE",
    help="A new .yaml or .xlsx file. Without it, YAML is printed.",
)
@click.option("--quiet", "-q", is_flag=True, help="No warnings.")
def convert(file: str, output: tuple[str, ...], **flags: Any) -> int:
    """Write any problem in istp's own form, to edit it or to add ranges.

    No file is ever overwritten.

    \b
    Example:
      istp convert model.xlsx -o problem.yaml
    """
    from dataclasses import replace

    from istp.model.closing import closed
    from istp.output import conversion, writing
    from istp.reading.context import Context, ReadingChoices
    from istp.reading.load import read_problem

    paths = [None if name == "-" else Path(name) for name in dict.fromkeys(output or "-")]
    forms = [conversion.form_of(path) if path else "yaml" for path in paths]
    problem = read_problem(file, Context(**options.picked(flags, ReadingChoices)))
    for warning in () if flags["quiet"] else problem.warnings:
        streams.err("warning", warning)
    integer, balance = problem.integer or flags["integer"], problem.balance or flags["balance"]
    problem = closed(replace(problem, integer=integer, balance=balance), flags["close"])
    contents = {form: conversion.render(problem, form) for form in set(forms)}
    if "xlsx" in contents:
        _check_workbook(contents["xlsx"], problem)
    for path, form in zip(paths, forms, strict=True):
        if path:
            writing.write(path, [contents[form]])
        streams.out(f"Wrote {path}.\n" if path else contents[form])
    return 0


def _check_workbook(content: bytes, problem: "Problem") -> None:
    """In a sheet, a place called Total would be taken for a sum."""
    from istp.reading.context import Context
    from istp.reading.files import Files
    from istp.reading.load import read_problem

    with suppress(InputError):
        again = read_problem("p.xlsx", Context(files=Files({"p.xlsx": content})))
        if again.same_numbers(problem):
            return
    raise InputError(
        "a workbook would not keep all of this problem, such as a place called Total; "
        "convert it to .yaml"
    )
