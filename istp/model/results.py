"""What istp answers, as frozen values whose `to_dict()` is the JSON that it prints."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, NamedTuple, TypeVar

from istp.model.presenting import Presentable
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


class Priced(Shipments):
    """Shipments that know their `rates`: each one's unit value of the first criterion."""

    rates: tuple[tuple[float, float], ...]

    @property
    def costs(self) -> list[tuple[float, float]]:
        pairs = zip(self, self.rates, strict=True)
        return [(_times(lower, s.amount), _times(upper, s.amount)) for s, (lower, upper) in pairs]

    def to_dict(self) -> list[dict[str, Any]]:
        return [
            shipment._asdict() | {"unit_cost": [*rate], "cost": [*cost]}
            for shipment, rate, cost in zip(self, self.rates, self.costs, strict=True)
        ]


def _times(rate: float, amount: float) -> float:
    """Without the last bit's dust, so that 3 at 0.1 cost 0.3."""
    return float(f"{rate * amount:.15g}") + 0.0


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
class Result(Record, Presentable):
    """What every command's answer has."""

    status: str
    problem: Summary
    method: Method
    notes: tuple[str, ...]
    products: tuple[str, ...] | None = optional()
    hub_count: int | None = optional()
    units: Frozen[str] | None = optional()
    variant: Frozen[Any] = field(default=Frozen({}))  # further choices; JSON has them in `method`

    def to_dict(self) -> dict[str, Any]:
        """The object that `--format json` prints."""
        data = {"format": FORMAT, **super().to_dict()}
        data["method"] |= data.pop("variant")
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


class Violation(NamedTuple):
    """`kind` is that of a total, such as supply, hub or rule, or else route or integer."""

    kind: str
    name: str
    total: float
    min: float
    max: float


class Move(NamedTuple):
    """An amount that leaves the `old` route for the `new`. Without one, it is added or dropped."""

    old: str | None
    new: str | None
    amount: float
    saving: tuple[float, float]


class Difference(NamedTuple):
    """What a destination gets in each of two plans."""

    name: str
    baseline: float
    plan: float


@dataclass(frozen=True, kw_only=True)
class Baseline(Record):
    """Today's plan. It has no `totals` or `saving` if it uses a closed route."""

    totals: Totals | None
    saving: Totals | None
    moves: tuple[Move, ...]
    violations: tuple[Violation, ...]
    differences: tuple[Difference, ...]


class Relief(NamedTuple):
    """What a unit more room at one bound is worth to the first objective."""

    kind: str
    name: str
    end: str
    bound: float
    worth: float


class Alternative(NamedTuple):
    totals: Totals
    shipments: Shipments


class RateRange(NamedTuple):
    """The plan stays optimal while this one rate lies within its range."""

    source: str
    destination: str
    conveyance: str | None
    product: str | None
    amount: float
    rate: float
    reduced_cost: float
    holds_from: float
    holds_to: float


class BoundRange(NamedTuple):
    """The price holds while this one bound, a row's `end`, lies within its range."""

    kind: str
    name: str
    total: float
    end: str
    bound: float
    price: float
    holds_from: float
    holds_to: float


@dataclass(frozen=True, kw_only=True)
class Sensitivity(Record):
    routes: tuple[RateRange, ...]
    limits: tuple[BoundRange, ...]


@dataclass(frozen=True, kw_only=True)
class Solution(PlanReport, Rating):
    """The compromise plan. `unmet` is the demand that balancing or shortages leave."""

    gap: float | None
    unmet: tuple[Shortage, ...] | None = optional()
    baseline: Baseline | None = optional()
    alternatives: tuple[Alternative, ...] | None = optional()
    unique: bool | None = optional()
    sensitivity: Sensitivity | None = optional()
    # For the report alone.
    places: Frozen[tuple[float, float]] = field(default=Frozen({}), repr=False, compare=False)
    reliefs: tuple[Relief, ...] = field(default=(), repr=False, compare=False)
    maximises: bool = field(default=False, repr=False, compare=False)  # its first criterion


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
    every: bool | None = optional()  # whether unsupported points are listed too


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
