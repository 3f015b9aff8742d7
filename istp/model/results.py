"""What istp answers, as frozen values whose `to_dict()` is the JSON that it prints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields
from typing import Any, NamedTuple

from istp.model.version import FORMAT

POSITION_NAMES = {"supply": "theta", "demand": "lambda", "conveyance": "alpha"}


def plain(value: Any) -> Any:
    """A value as strict JSON holds it: dicts, lists, and null for infinity."""
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple) else value


class Totals(Mapping[str, tuple[float, float]]):
    """Each criterion's interval. Unlike a dict, it is read-only and hashable."""

    def __init__(self, intervals: Mapping[str, tuple[float, float]]) -> None:
        self._intervals = dict(intervals)

    def __getitem__(self, name: str) -> tuple[float, float]:
        return self._intervals[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._intervals)

    def __len__(self) -> int:
        return len(self._intervals)

    def __hash__(self) -> int:
        return hash(frozenset(self._intervals.items()))

    def __repr__(self) -> str:
        return repr(self._intervals)


class Summary(NamedTuple):
    name: str
    sources: int
    destinations: int
    conveyances: int
    routes: int


class Method(NamedTuple):
    measures: tuple[str, ...]
    bounds: str
    solver: str


class ObjectiveValue(NamedTuple):
    """An objective with its bounds. `proven` is false if time ran out on one of them."""

    name: str
    criterion: str
    measure: str
    sense: str
    best: float | None
    worst: float | None
    value: float | None = None
    membership: float | None = None
    weight: float = 1.0
    proven: bool = True


class Shipment(NamedTuple):
    source: str
    destination: str
    conveyance: str | None
    amount: float


class MarginTotal(NamedTuple):
    """One row's total. `position` is its θ, λ or α: 1 at the lower end, 0 at the upper."""

    kind: str
    name: str
    total: float
    min: float
    max: float
    position: float | None
    price: float | None

    def to_dict(self) -> dict[str, Any]:
        keys = ("name", "total", "min", "max", POSITION_NAMES[self.kind], "price")
        return dict(zip(keys, map(plain, self[1:]), strict=True))


@dataclass(frozen=True, kw_only=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        """The same data as dicts, lists and numbers."""
        return {field.name: plain(getattr(self, field.name)) for field in fields(self)}


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """What every command's answer has."""

    status: str
    problem: Summary
    method: Method
    notes: tuple[str, ...]

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints."""
        data = {"format": FORMAT, **super().to_dict()}
        data["notes"] = data.pop("notes")
        return data


@dataclass(frozen=True, kw_only=True)
class PlanReport(Record):
    """A plan in the user's names."""

    totals: Totals
    shipments: tuple[Shipment, ...]
    supply: tuple[MarginTotal, ...]
    demand: tuple[MarginTotal, ...]
    conveyance: tuple[MarginTotal, ...]


@dataclass(frozen=True, kw_only=True)
class Rating(Result):
    """How well one plan meets the objectives. `membership` is the least of theirs."""

    membership: float | None
    objectives: tuple[ObjectiveValue, ...]


@dataclass(frozen=True, kw_only=True)
class Solution(PlanReport, Rating):
    """The compromise plan."""

    gap: float | None


@dataclass(frozen=True, kw_only=True)
class BoundPlan(PlanReport):
    """The plan behind one bound, with every objective's value there."""

    stage: str
    values: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class Payoff(Result):
    """Each objective's bounds. Row q of `table` holds every objective's value at q's best plan."""

    objectives: tuple[ObjectiveValue, ...]
    table: tuple[tuple[float, ...], ...]
    plans: tuple[BoundPlan, ...]
    gap: float | None


class Point(NamedTuple):
    """A plan on the frontier. `compromise` is true if it has the compromise's values."""

    values: tuple[float, ...]
    memberships: tuple[float, ...]
    compromise: bool
    shipments: tuple[Shipment, ...]


@dataclass(frozen=True, kw_only=True)
class Frontier(Result):
    """The corners, from the best Z1 to the best Z2.

    `error` is the farthest that the true frontier lies from the lines between them, as a share of
    its extent: 0 if no corner is missing, and None if time ran out.
    """

    objectives: tuple[ObjectiveValue, ...]
    points: tuple[Point, ...]
    compromise: Point
    error: float | None
    gap: float | None


class Violation(NamedTuple):
    """`kind` is supply, demand, conveyance, route or integer."""

    kind: str
    name: str
    total: float
    min: float
    max: float


class Rival(NamedTuple):
    """A plan that an audited one is compared with."""

    values: tuple[float, ...]
    membership: float
    shipments: tuple[Shipment, ...]


@dataclass(frozen=True, kw_only=True)
class Audit(PlanReport, Rating):
    """Someone's plan. `better` dominates it. What cannot be told is None."""

    violations: tuple[Violation, ...]
    compromise: Rival | None
    dominated: bool | None
    better: Rival | None
