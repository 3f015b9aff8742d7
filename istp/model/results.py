"""What istp answers, as frozen values whose `to_dict()` is the JSON that it prints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from istp.model.version import FORMAT

Value = TypeVar("Value")

POSITION_NAMES = {"supply": "theta", "demand": "lambda", "conveyance": "alpha", "hub": "theta"}


def plain(value: Any) -> Any:
    """A value as strict JSON holds it: dicts, lists, and null for infinity."""
    if value is None or isinstance(value, str):
        return value
    if isinstance(value, float):
        return float(value) + 0.0 if math.isfinite(value) else None
    if hasattr(value, "to_dict"):
        return value.to_dict()
    if hasattr(value, "_asdict"):
        value = value._asdict()
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    return [plain(item) for item in value] if isinstance(value, tuple) else value


class Frozen(Mapping[str, Value]):
    """Unlike a dict, it is read-only and hashable."""

    def __init__(self, items: Mapping[str, Value]) -> None:
        self._items = dict(items)

    def __getitem__(self, name: str) -> Value:
        return self._items[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __hash__(self) -> int:
        return hash(frozenset(self._items.items()))

    def __repr__(self) -> str:
        return repr(self._items)


# An interval for each criterion, or for each kind of cost.
Totals = Frozen[tuple[float, float]]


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


class ProductShipment(NamedTuple):
    source: str
    destination: str
    conveyance: str | None
    product: str
    amount: float


Shipments = tuple[Shipment | ProductShipment, ...]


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


class ProductTotal(NamedTuple):
    """A `MarginTotal` of one product."""

    kind: str
    name: str
    total: float
    min: float
    max: float
    position: float | None
    price: float | None
    product: str

    def to_dict(self) -> dict[str, Any]:
        return {"name": self.name, "product": self.product} | MarginTotal(*self[:7]).to_dict()


MarginTotals = tuple[MarginTotal | ProductTotal, ...]


class Shortage(NamedTuple):
    name: str
    product: str | None
    amount: float


class RuleTotal(NamedTuple):
    """One group of a rule. `group` maps each index of the rule to its name."""

    name: str
    group: Frozen[str]
    total: float
    min: float
    max: float
    trips: int | None
    price: float | None


class BudgetTotal(NamedTuple):
    name: str
    total: float
    min: float
    max: float
    price: float | None


def optional() -> Any:
    """A field that is None, and left out of JSON, unless the problem has its feature."""
    return field(default=None, metadata={"optional": True})


@dataclass(frozen=True, kw_only=True)
class Record:
    def to_dict(self) -> dict[str, Any]:
        """The same data as dicts, lists and numbers."""
        pairs = ((each, getattr(self, each.name)) for each in fields(self) if each.compare)
        return {
            each.name: plain(value)
            for each, value in pairs
            if value is not None or not each.metadata
        }


@dataclass(frozen=True, kw_only=True)
class Result(Record):
    """What every command's answer has."""

    status: str
    problem: Summary
    method: Method
    notes: tuple[str, ...]
    products: tuple[str, ...] | None = optional()
    hub_count: int | None = optional()
    protect: float | None = optional()

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints."""
        data = {"format": FORMAT, **super().to_dict()}
        data["notes"] = data.pop("notes")
        return data


@dataclass(frozen=True, kw_only=True)
class PlanReport(Record):
    """A plan in the user's names."""

    totals: Totals
    shipments: Shipments
    supply: MarginTotals
    demand: MarginTotals
    conveyance: MarginTotals
    breakdown: Totals = field(default=Frozen({}))  # of the first criterion
    hubs: MarginTotals | None = optional()
    opened: tuple[str, ...] | None = optional()
    shortages: tuple[Shortage, ...] | None = optional()
    rules: tuple[RuleTotal, ...] | None = optional()
    budgets: tuple[BudgetTotal, ...] | None = optional()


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
    shipments: Shipments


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
    """`kind` is that of a total, such as supply, hub or rule, or else route or integer."""

    kind: str
    name: str
    total: float
    min: float
    max: float


class Rival(NamedTuple):
    """A plan that an audited one is compared with."""

    values: tuple[float, ...]
    membership: float
    shipments: Shipments


@dataclass(frozen=True, kw_only=True)
class Audit(PlanReport, Rating):
    """Someone's plan. `better` dominates it. What cannot be told is None."""

    violations: tuple[Violation, ...]
    compromise: Rival | None
    dominated: bool | None
    better: Rival | None
