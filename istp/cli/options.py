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
    click.option("--integer", is_flag=True, help="Whole amounts only."),
    click.option("--balance", is_flag=True, help="If totals cannot meet, ship all they allow."),
    click.option("--encoding", metavar="NAME", help="For text that is not Unicode, like cp1254."),
    click.option("--decimal", metavar="point|comma", help="The decimal mark in tables."),
)

CUT_HELP = "For fuzzy numbers: from 0 (widest) to 1 (narrowest)."
cut = click.option("--cut", type=float, metavar="LEVEL", help=CUT_HELP)

method = group(
    click.option(
        "--measures",
        default="centre,upper",
        metavar="LIST",
        help="The objectives of each interval criterion, from lower, centre, upper and width. "
        "The default is centre,upper.",
    ),
    click.option(
        "--bounds",
        type=click.Choice(["range", "payoff"], case_sensitive=False),
        default="range",
        help="What counts as worst: the worst of all plans (the default), "
        "or of the objectives' best plans.",
    ),
    click.option("--weights", metavar="LIST", help="One per objective, like 2,1."),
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

# What every command on one problem takes.
one_problem = group(problem_file, method, cut, problem, solving)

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
