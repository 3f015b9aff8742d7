"""How independent pieces of work are run, without saying where."""

import threading
from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from istp.model.clock import WORK_THREAD, Clock

Value = TypeVar("Value")


class Spread(Protocol):
    """Gives each call's value, in order, and stops early if the clock is interrupted."""

    def __call__(self, calls: Iterable[Callable[[], Value]], clock: Clock) -> Iterator[Value]: ...


def here(calls: Iterable[Callable[[], Value]], clock: Clock) -> Iterator[Value]:
    for call in calls:
        if clock.interrupted:
            return
        yield call()


def side_by_side(first: Callable[[], Value], second: Callable[[], Value]) -> tuple[Value, Value]:
    """Both values, with the second from a thread of its own."""
    values: list[Value] = []
    errors: list[Exception] = []

    def attempt() -> None:
        try:
            values.append(second())
        except Exception as error:
            errors.append(error)

    (thread := threading.Thread(target=attempt, name=WORK_THREAD)).start()
    value = first()
    thread.join()
    if errors:
        raise errors[0]
    return value, values[0]
