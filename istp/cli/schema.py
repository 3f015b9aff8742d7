"""`istp schema`."""

import click

from istp.cli import streams
from istp.cli.commands import Command


@click.command(cls=Command)
def schema() -> int:
    """Print the problem file's JSON Schema, for editors.

    \b
    Example:
      istp schema > istp.schema.json
    """
    from importlib.resources import files

    streams.out(files("istp.reading.problem_file").joinpath("schema.json").read_text("utf-8"))
    return 0
