"""The time limit of a run, and the channel through which it reports progress."""

import math
import time
from collections.abc import Callable

from istp.model.errors import TimeLimitError


class Clock:
    """Counts down from its creation. `listener` hears what the run is doing."""

    def __init__(
        self, limit: float | None = None, listener: Callable[[str], None] | None = None
    ) -> None:
        self.limit = math.inf if limit is None else limit
        self.timings: list[tuple[str, float]] = []
        self._listener = listener
        self._start = time.monotonic()

    def elapsed(self) -> float:
        return time.monotonic() - self._start

    def remaining(self) -> float:
        return max(0.0, self.limit - self.elapsed())

    def share(self, fraction: float) -> "Clock":
        """A clock that runs out after a fraction of the time that is left."""
        return Clock(self.remaining() * fraction, self._listener)

    def expired(self) -> TimeLimitError:
        return TimeLimitError(
            f"the time limit of {self.limit:g} s ran out before a plan was found; "
            "allow more with --time-limit"
        )

    def tick(self, activity: str) -> None:
        """Report progress, and stop the run if its time is up."""
        if self._listener:
            self._listener(activity)
        if self.remaining() <= 0:
            raise self.expired()

    def record(self, activity: str, since: float) -> None:
        """Keep the time that an activity took, for `--verbose`."""
        self.timings.append((activity, self.elapsed() - since))
