"""Doing the work on a second thread, so that the first can always answer Ctrl-C.

A solver's native code does not return to Python until it is done.
"""

import threading
from collections.abc import Callable
from typing import TypeVar

from istp.model.clock import Clock

Value = TypeVar("Value")

THREAD = "istp-work"
# Seconds past the time limit for the work to hand over its best plan, before it is abandoned.
_GRACE = 3.0


def run(work: Callable[[], Value], clock: Clock, waiting: Callable[[], None]) -> Value:
    """The value of `work`. Until it is there, `waiting` is called ten times a second."""
    values: list[Value] = []
    errors: list[BaseException] = []

    def attempt() -> None:
        try:
            values.append(work())
        except BaseException as error:
            errors.append(error)

    thread = threading.Thread(target=attempt, name=THREAD, daemon=True)
    thread.start()
    while not (values or errors):
        thread.join(0.1)
        waiting()
        if clock.elapsed() > clock.limit + _GRACE:
            raise clock.expired()
    if errors:
        raise errors[0]
    return values[0]
