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
    Examples:
      istp solve problems/citrus.yaml -o report.html
      istp solve problems/paper.yaml --format json
    """
    from istp.cli.job import Job

    job = Job(file, flags)
    if job.outlet.form != "html":
        return job.run(lambda pipeline: pipeline.solve())
    from istp.method.questions.frontier import sketch

    return job.finish(*job.compute(lambda pipeline: (pipeline.solve(), sketch(pipeline))))
