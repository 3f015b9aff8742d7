"""A conflict between bounds and the changes that end it, as data and in words."""

import math
import shlex
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from istp.model.wording import exact, listing

_VERBS = {
    "supply": "send",
    "demand": "take",
    "hub": "pass",
    "budget": "total",
    "single_source": "use",
    **dict.fromkeys(("conveyance", "route", "rule"), "carry"),
}
_NOUNS = {"route": "route", "rule": "rule", "hub": "hub", "budget": "budget"}
_REACH = {
    ("supply", "demand"): ("reaches only", "reach only"),
    ("demand", "supply"): ("is reached only from", "are reached only from"),
}
_LISTED = 8


class End(NamedTuple):
    """One end of one interval. `kind` is that of its total, or route; `end` is min or max."""

    kind: str
    name: str
    end: str
    value: float


class Change(NamedTuple):
    """An end and where to move it. `setting` does that when given to `--set`."""

    kind: str
    name: str
    end: str
    value: float
    new_value: float
    setting: str


def statement(conflict: Sequence[End]) -> str:
    groups = [list(group) for _, group in groupby(conflict, lambda end: (end.end, end.kind))]
    needs, caps = ([group for group in groups if group[0].end == end] for end in ("min", "max"))
    several = sum(map(len, needs)) > 1
    musts = [f"{_names(group)} must {_VERBS[group[0].kind]} {_sum(group)}" for group in needs]
    if not needs:
        return (
            listing([f"{_names(group)} {_cap(group)}" for group in caps]) + ", which no plan keeps"
        )
    if not caps:
        return f"{listing(musts)}, but {'have' if several else 'has'} no open route"
    alike = all(end.kind != "budget" for end in conflict)
    if alike and len(needs) == 1 and _total(needs[0]) > sum(map(_total, caps)):
        reach = _REACH.get((needs[0][0].kind, caps[0][0].kind)) if len(caps) == 1 else None
        link = reach[several] if reach else "all of that depends on"
        return (
            f"{musts[0]}, but {link} {', and '.join(f'{_names(g)}, which {_cap(g)}' for g in caps)}"
        )
    parts = [*musts, *(f"{_names(group)} {_cap(group)}" for group in caps)]
    return f"on the open routes, these cannot all hold: {'; '.join(parts)}"


def total_change(changes: Sequence[Change]) -> float:
    return float(f"{math.fsum(abs(change.new_value - change.value) for change in changes):.12g}")


def advice(changes: Sequence[Change]) -> tuple[str, ...]:
    if not changes:
        return ()
    steps = [
        f"{'lower' if c.end == 'min' else 'raise'} the {c.end} of {c.kind} {c.name} "
        f"from {exact(c.value)} to {exact(c.new_value)}"
        for c in changes
    ]
    lead = f"the least change that gives a plan is {exact(total_change(changes))} in all"
    if len(changes) > _LISTED:
        return f"{lead}: {listing(steps, 4)}", "--format json lists every change"
    settings = " ".join(f"--set {shlex.quote(change.setting)}" for change in changes)
    return f"{lead}: {listing(steps, _LISTED)}", f"try it with {settings}"


def _names(group: Sequence[End]) -> str:
    names = listing([end.name for end in group], _LISTED)
    noun = _NOUNS.get(group[0].kind)
    return f"the {noun}{'s' * (len(group) > 1)} {names}" if noun else names


def _total(group: Sequence[End]) -> float:
    return math.fsum(end.value for end in group)


def _sum(group: Sequence[End]) -> str:
    if len(group) == 1:
        return exact(group[0].value)
    terms = " + ".join(exact(end.value) for end in group)
    return exact(_total(group)) + (f" ({terms})" if len(group) <= _LISTED else " in all")


def _cap(group: Sequence[End]) -> str:
    verb = _VERBS[group[0].kind]
    single = {"carry": "carries", "pass": "passes"}.get(verb, f"{verb}s")
    return f"{verb if len(group) > 1 else single} at most {_sum(group)}"
