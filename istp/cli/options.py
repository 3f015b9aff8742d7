"""The options that several commands share."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

import click

Command = TypeVar("Command", bound=Callable[..., Any])


def group(*decorators: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def picked(flags: Mapping[str, Any], keywords: type) -> dict[str, Any]:
    """The flags that a TypedDict of keywords has."""
    return {name: flags[name] for name in keywords.__annotations__ if name in flags}


def completing(*words: str) -> Callable[[click.Context, click.Parameter, str], list[str]]:
    """Shell completion for an option that also takes other values."""
    return lambda _context, _option, typed: [word for word in words if word.startswith(typed)]


problem_file = click.argument("file", type=click.Path(allow_dash=True, readable=False))

problem = group(
    click.option(
        "--set",
        "settings",
        multiple=True,
        metavar="KEY=VALUE",
        help="Change the problem for this run, like 'demand.Ankara=[10, 20]' or "
        "'cost.*.*.rail=+8%'. Repeatable.",
    ),
    click.option(
        "--close",
        multiple=True,
        metavar="NAME",
        help="Do without a source, hub or conveyance. Repeatable.",
    ),
    click.option("--integer", is_flag=True, help="Whole amounts only."),
    click.option("--balance", is_flag=True, help="If totals cannot meet, ship all they allow."),
    click.option("--sheet", metavar="NAME", help="The sheet to use, where a workbook has several."),
    click.option(
        "--range",
        "ranges",
        multiple=True,
        metavar="CELLS",
        help="The table to use, where a sheet has several, like B3:E7. Repeatable.",
    ),
    click.option("--encoding", metavar="NAME", help="For text that is not Unicode, like cp1254."),
    click.option("--decimal", metavar="point|comma", help="The decimal mark in tables."),
)

CUT_HELP = "For fuzzy numbers: from 0 (widest) to 1 (narrowest)."
cut = click.option("--cut", type=float, metavar="LEVEL", help=CUT_HELP)

method = group(
    click.option(
        "--measures",
        default="centre,upper",
        shell_complete=completing("centre,upper", "centre,width", "lower,upper", "upper"),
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
    click.option(
        "--criteria",
        metavar="LIST",
        help="The criteria to optimise, like cost,co2. The default is all.",
    ),
    click.option(
        "--protect",
        type=float,
        metavar="N",
        help="Let the measure upper guard against bad rates on N routes, not on all at once.",
    ),
    click.option("--weights", metavar="LIST", help="One per objective, like 2,1."),
    click.option(
        "--method",
        type=click.Choice(["maxmin", "sum", "lexicographic", "goals"], case_sensitive=False),
        default="maxmin",
        metavar="NAME",
        help="maxmin (the paper's, and the default), sum, lexicographic or goals.",
    ),
    click.option("--goals", metavar="LIST", help="For --method goals: one per objective."),
    click.option(
        "--membership",
        default="linear",
        metavar="SHAPE",
        shell_complete=completing("linear", "exponential:1", "hyperbolic"),
        help="For maxmin: linear (the default), exponential:S or hyperbolic.",
    ),
)

solving = group(
    click.option(
        "--solver",
        default="auto",
        shell_complete=completing("auto", "pricing", "search", "highs", "cbc", "glpk"),
        metavar="NAME",
        help="auto (the default), pricing, search, highs, or another that PuLP knows, like cbc.",
    ),
    click.option(
        "--gap",
        default=1e-6,
        metavar="SHARE",
        help="With whole choices, how much too dear still counts as optimal. The default is 1e-6.",
    ),
    click.option("--time-limit", type=float, metavar="SECONDS", help="For the whole run."),
)

workers = group(
    click.option(
        "--jobs",
        "-j",
        type=click.IntRange(1, 1024),
        metavar="N",
        help="Worker processes; usually 1.",
    ),
    click.option(
        "--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, like tcp://host:8786."
    ),
)

# What every command on one problem takes.
one_problem = group(problem_file, method, cut, problem, solving)


def printing_as(formats: list[str], suffixes: str) -> Callable[[Command], Command]:
    return group(
        click.option(
            "--format",
            type=click.Choice(formats, case_sensitive=False),
            help=f"The default is {formats[0]}.",
        ),
        click.option(
            "--output",
            "-o",
            type=click.Path(allow_dash=True, readable=False),
            multiple=True,
            metavar="FILE",
            help=f"Write there, in the format of its extension: {suffixes}. Repeatable.",
        ),
        click.option("--quiet", "-q", is_flag=True, help="No warnings and no progress display."),
        click.option("--verbose", "-v", is_flag=True, help="Report timings on standard error."),
    )


every_row = click.option("--all", is_flag=True, help="On a terminal, every row of a long table.")

printing = printing_as(
    ["table", "json", "csv", "markdown", "latex"],
    ".txt, .json, .csv, .md, .tex, .xlsx, .html, or one named above",
)
