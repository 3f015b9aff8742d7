"""Gathering one margin's names and amounts, from whatever layout."""

import unicodedata
from collections.abc import Callable

import numpy as np

from istp.model.parts import Margin
from istp.reading.context import Context
from istp.reading.faults import Place, UnreadableError, quoted
from istp.reading.text.names import check_name
from istp.reading.text.values import Ends


class MarginBuilder:
    """A name with a bad amount is kept, so that references to it raise no further faults."""

    def __init__(self, kind: str, context: Context) -> None:
        self.kind, self.context = kind, context
        self.amounts: dict[str, Ends] = {}
        self._places: dict[str, Place] = {}

    def add(self, name: str, place: Place, read: Callable[[], Ends], hint: str = "") -> None:
        spelling = unicodedata.normalize("NFC", name)
        try:
            check_name(name)
            if spelling in self._places:
                first = self._places[spelling]
                raise UnreadableError(f"{quoted(name)} is repeated (first at {first}); keep one")
        except UnreadableError as error:
            self.context.unreadable(place, self.kind, error)
            return
        self._places[spelling] = place
        self.amounts[name] = (0.0, 0.0)
        try:
            self.amounts[name] = read()
        except UnreadableError as error:
            self.context.unreadable(place, f"{self.kind} of {name}{hint}", error)

    def sums_to(self, read: Callable[[], Ends]) -> bool:
        """Whether an amount is the sum of two or more so far, as in a row of totals."""
        try:
            ends = read()
        except UnreadableError:
            return False
        return len(self.amounts) > 1 and np.allclose(ends, np.sum([*self.amounts.values()], axis=0))

    def finish(self, place: Place) -> Margin:
        if not self.amounts:
            raise place.error(f"{self.kind} is empty; give at least one name with its amount")
        self.context.names += self.amounts
        lower, upper = np.array(list(self.amounts.values())).T.copy()
        return Margin(self.kind, tuple(self.amounts), lower, upper)
