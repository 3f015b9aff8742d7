"""`istp solve`."""

from typing import Any

import click

from istp.cli import options


@click.command()
@options.one_problem
@options.printing
def solve(file: str, **flags: Any) -> int:
    """Find the plan that satisfies all objectives best.

    FILE is a problem file, a tableau or a workbook, or - for standard input.

    \b
    Example:
      istp solve problems/paper.yaml --format json
    """
    from istp.cli.job import Job

    return Job(file, flags).run(lambda pipeline: pipeline.solve())
