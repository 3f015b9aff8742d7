"""The example problem that `istp new` writes."""

from importlib.resources import files
from pathlib import Path

from istp.model.errors import InputError
from istp.output import writing


def write_example(path: Path) -> None:
    if path.suffix.lower() not in (".yaml", ".yml"):
        raise InputError(f"cannot write a problem as '{path}'; end the name in .yaml")
    writing.refuse_existing([path])
    writing.write(path, [files("istp.output").joinpath("starter.yaml").read_bytes()])
