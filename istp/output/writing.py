"""Writing a file whole or not at all."""

import os
from collections.abc import Iterable
from pathlib import Path

from istp.model.errors import Fault, InputError

PARTIAL = ".istp-partial"


def refuse_existing(paths: Iterable[Path]) -> None:
    for path in paths:
        if os.path.lexists(path):
            raise _error(path, "this file exists already; choose another name, or remove it first")


def write(path: Path, pieces: Iterable[bytes]) -> None:
    """Write beside `path`, then rename, so that a reader never sees half a file."""
    target = Path(os.path.realpath(path))
    partial = target.with_name(f".{os.getpid()}-{os.urandom(4).hex()}{PARTIAL}")
    try:
        # A device or a pipe, such as /dev/stdout, must be written to and not replaced.
        if path.exists() and not path.is_file():
            with path.open("wb") as stream:
                stream.writelines(pieces)
            return
        try:
            with partial.open("xb") as file:
                file.writelines(pieces)
            if target.exists():
                partial.chmod(target.stat().st_mode)
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        cause = error.strerror if target.parent.is_dir() else "its folder does not exist"
        raise _error(path, f"cannot write this file: {cause}") from None


def _error(path: Path, message: str) -> InputError:
    return InputError([Fault(message, str(path))])
