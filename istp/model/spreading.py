"""How independent pieces of work are run, without saying where."""

from collections.abc import Callable, Iterable, Iterator
from typing import Protocol, TypeVar

from istp.model.clock import Clock

Value = TypeVar("Value")


class Spread(Protocol):
    """Gives each call's value, in order, and stops early if the clock is interrupted."""

    def __call__(self, calls: Iterable[Callable[[], Value]], clock: Clock) -> Iterator[Value]: ...


def here(calls: Iterable[Callable[[], Value]], clock: Clock) -> Iterator[Value]:
    for call in calls:
        if clock.interrupted:
            return
        yield call()
