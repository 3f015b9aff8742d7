"""`istp convert`."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from istp.cli import options, streams
from istp.model.errors import InputError

if TYPE_CHECKING:
    from istp.model.problem import Problem


@click.command()
@options.problem_file
@options.cut
@options.problem
@click.option(
    "--output",
    "-o",
    type=click.Path(allow_dash=True, readable=False),
    metavar="FILE",
    help="A new .yaml or .xlsx file. Without it, YAML is printed.",
)
@click.option("--quiet", "-q", is_flag=True, help="No warnings.")
def convert(file: str, output: str | None, **flags: Any) -> int:
    """Write any problem in istp's own form, to edit it or to add ranges.

    No file is ever overwritten.

    \b
    Example:
      istp convert model.xlsx -o problem.yaml
    """
    from dataclasses import replace

    from istp.output import conversion, writing
    from istp.reading.context import Context, ReadingChoices
    from istp.reading.load import read_problem

    path = None if output is None or output == "-" else Path(output)
    form = conversion.form_of(path) if path else "yaml"
    problem = read_problem(file, Context(**options.picked(flags, ReadingChoices)))
    for warning in () if flags["quiet"] else problem.warnings:
        streams.err("warning", warning)
    integer, balance = problem.integer or flags["integer"], problem.balance or flags["balance"]
    problem = replace(problem, integer=integer, balance=balance)
    content = conversion.render(problem, form)
    if form == "xlsx":
        _check_workbook(content, problem)
    if path is None:
        streams.out(content)
        return 0
    writing.write(path, [content])
    streams.out(f"Wrote {path}.\n")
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
