"""`istp new`."""

from pathlib import Path

import click

from istp.cli import streams


@click.command()
@click.argument("path", type=click.Path(path_type=Path))
def new(path: Path) -> int:
    """Write a problem to start from, as .yaml or .xlsx. No file is ever overwritten.

    \b
    Example:
      istp new problem.yaml
    """
    from istp.output import starters

    starters.write_example(path)
    streams.out(f"Wrote {path}. Edit it, then run: istp solve {path}\n")
    return 0
