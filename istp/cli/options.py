"""The options that several commands share."""

from collections.abc import Callable
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def group(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


problem_file = click.argument("file", type=click.Path(allow_dash=True, readable=False))

problem = group(
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change the problem for this run, like 'demand.Ankara=[10, 20]'. Repeatable.",
    ),
    click.option("--balance", is_flag=True, help="If totals cannot meet, ship all they allow."),
    click.option("--encoding", metavar="NAME", help="For text that is not Unicode, like cp1254."),
    click.option("--decimal", metavar="point|comma", help="The decimal mark in tables."),
)

solving = group(
    click.option(
        "--solver",
        default="auto",
        metavar="NAME",
        help="auto (the default), pricing, highs, or another that PuLP knows, like cbc.",
    ),
    click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole run."),
)

talking = group(
    click.option("--quiet", "-q", is_flag=True, help="No warnings and no progress display."),
    click.option("--verbose", "-v", is_flag=True, help="Report timings on standard error."),
)

printing = group(
    click.option(
        "--format",
        type=click.Choice(["table", "json"], case_sensitive=False),
        help="The default is table.",
    ),
    talking,
)
