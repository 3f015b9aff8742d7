"""Networks as one dense SciPy model, written from the manual. It shares no code with istp.

It takes what a problem file holds, as Python data. Every switch has the same generous bound.
"""

import itertools
from collections import defaultdict

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

INF = np.inf
INDICES = ("source", "destination", "conveyance", "product")
BIG = 2000


def ends(value):
    if value == "any":
        return 0, INF
    if isinstance(value, dict):
        return value.get("min", 0), value.get("max", INF)
    return tuple(value) if isinstance(value, list) else (value, value)


def by_name(value):
    return isinstance(value, dict) and not {"min", "max"} & set(value)


def look(table, names):
    """The value that a table, which may stop early, has under these names; None if it has none."""
    for name in names:
        table = table.get(name) if by_name(table) else table
    return table


class Network:
    def __init__(self, data):
        self.data, self.columns, self.rows = data, [], []
        hubs, self.products = data.get("hubs", {}), data.get("products", [None])
        self.units = {"cost": data["cost"]} | {
            k: c["unit"] for k, c in data.get("criteria", {}).items()
        }
        self.costs = {name: defaultdict(lambda: (0, 0)) for name in self.units}
        self.charged, self.routes = False, {}
        places = [*data["supply"], *hubs], [*data["demand"], *hubs]
        for route in itertools.product(*places, data.get("conveyance", [None]), self.products):
            path = [name for name in route if name]
            if look(data["cost"], path) is not None:
                column = self.routes[route] = self.column(INF, data.get("integer", False))
                for name, table in self.units.items():
                    self.costs[name][column] = ends(look(table, path))
        self.margins()
        self.lanes()
        for rule in data.get("rules", []):
            self.rule(rule)
        for name in data["demand"] if data.get("single_source") else ():
            self.count(self.pick(destination=name), 0, 1)
        for name, limit in data.get("budget", {}).items():
            self.rows.append(({c: cost[1] for c, cost in self.costs[name].items()}, -INF, limit))

    def column(self, most, whole, cost=None):
        self.columns.append((most, whole))
        if cost is not None:
            self.costs["cost"][len(self.columns) - 1], self.charged = ends(cost), True
        return len(self.columns) - 1

    def pick(self, **names):
        wanted = [(INDICES.index(index), name) for index, name in names.items() if name]
        return {r: c for r, c in self.routes.items() if all(r[at] == name for at, name in wanted)}

    def switch(self, terms, cost=None):
        on = self.column(1, True, cost)
        self.rows.append((terms | {on: -BIG}, -INF, 0))
        return on

    def margins(self):
        data = self.data
        for key, index in (
            ("supply", "source"),
            ("hubs", "source"),
            ("demand", "destination"),
            ("conveyance", "conveyance"),
        ):
            for name, amount in data.get(key, {}).items():
                fee = data.get("opening_cost", {}).get(name) if index == "source" else None
                on = None if fee is None else self.switch(ones(self.pick(source=name)), fee)
                parts = (
                    {p: amount.get(p, 0) for p in self.products}
                    if by_name(amount)
                    else {None: amount}
                )
                for product, own in parts.items():
                    terms, (lower, upper) = (
                        ones(self.pick(**{index: name, "product": product})),
                        ends(own),
                    )
                    penalty = (
                        look(data.get("shortage_cost"), (name, product))
                        if key == "demand"
                        else None
                    )
                    self.rows.append((terms, 0, upper))
                    if penalty is not None and lower:
                        terms = terms | {self.column(lower, False, penalty): 1}
                    self.rows.append(
                        (terms, lower, INF) if on is None else (terms | {on: -lower}, 0, INF)
                    )
        for hub, product in itertools.product(data.get("hubs", {}), self.products):
            leaving = dict.fromkeys(self.pick(source=hub, product=product).values(), -1)
            self.rows.append((ones(self.pick(destination=hub, product=product)) | leaving, 0, 0))

    def lanes(self):
        for lane in dict.fromkeys(route[:3] for route in self.routes):
            terms, path = (
                ones(self.pick(**dict(zip(INDICES, lane, strict=False)))),
                [*filter(None, lane)],
            )
            if (limit := look(self.data.get("route_limit"), path)) is not None:
                self.rows.append((terms, *(limit if isinstance(limit, list) else (0, limit))))
            if (fee := look(self.data.get("fixed_cost"), path)) is not None:
                self.switch(terms, fee)

    def rule(self, rule):
        groups = defaultdict(dict)
        for route, column in self.routes.items():
            if all(route[INDICES.index(i)] in names for i, names in rule.get("where", {}).items()):
                groups[tuple(route[INDICES.index(i)] for i in rule.get("each", []))][route] = column
        for names, routes in groups.items():
            load = {c: rule.get("weight", {}).get(route[3], 1) for route, c in routes.items()}
            amount, least, charge, size, fare, most = (
                look(rule.get(key), names)
                for key in ("amount", "min_load", "charge", "trip_size", "trip_cost", "max_trips")
            )
            if amount is not None:
                self.rows.append((load, *ends(amount)))
            if least is not None or charge is not None:
                self.rows.append((load | {self.switch(load, charge): -(least or 0)}, 0, INF))
            if size is not None:
                trips = self.column(BIG if most is None else most, True, fare)
                self.rows.append((load | {trips: -size}, -INF, 0))
            for index, count in rule.get("at_most", {}).items():
                self.count(routes, INDICES.index(index), count)

    def count(self, routes, at, most):
        names = dict.fromkeys(route[at] for route in routes)
        used = [self.switch({c: 1 for r, c in routes.items() if r[at] == name}) for name in names]
        self.rows.append((dict.fromkeys(used, 1), 0, most))

    def dense(self, terms):
        row = np.zeros(len(self.columns) + 1)
        row[list(terms)] = list(terms.values())
        return row

    def objectives(self, measures=(0.5, 1)):
        """A measure is the share of the upper end."""
        found = []
        for costs in self.costs.values():
            lower, upper = (self.dense({c: own[end] for c, own in costs.items()}) for end in (0, 1))
            found += [
                lower + m * (upper - lower)
                for m in (measures[:1] if (lower == upper).all() else measures)
            ]
        return found

    def minimise(self, cost, rows=()):
        """The least `cost`, where the last column is μ; None if there is no plan."""
        rows = [(self.dense(terms), *rest) for terms, *rest in self.rows] + [
            (r, -INF, m) for r, m in rows
        ]
        most, whole = zip(*self.columns, (1, False), strict=True)
        constraints = LinearConstraint(*map(np.array, zip(*rows, strict=True)))
        model = {"constraints": constraints, "bounds": Bounds(0, most), "integrality": whole}
        # SciPy's HiGHS can miss an optimum, with presolve or without, so the better answer counts.
        runs = [
            milp(cost, **model, options={"mip_rel_gap": 0, "presolve": on}) for on in (False, True)
        ]
        values = [run.fun if run.status == 0 else -INF for run in runs if run.status in (0, 3)]
        return min(values, default=None)

    def solve(self, bounds="range"):
        """Each objective's best and worst, and μ; None if there is no plan."""
        costs = self.objectives()
        if self.minimise(0 * costs[0]) is None:
            return None
        best = np.array([self.minimise(cost) for cost in costs])
        if len(costs) == 1:
            return best, None, 1.0
        greatest = (
            [None] if bounds == "payoff" or self.charged else [self.minimise(-c) for c in costs]
        )
        if None in greatest or -INF in greatest:
            worst = np.max([self.lexicographic(costs, q) for q in range(len(costs))], axis=0)
        else:
            worst = -np.array(greatest)
        level = self.dense({len(self.columns): 1})
        spread = np.where(worst - best > 1e-3, worst - best, 0)
        rows = [(c + s * level, w + 2e-5) for c, s, w in zip(costs, spread, worst, strict=True)]
        return best, worst, -self.minimise(-level, rows)

    def lexicographic(self, costs, first):
        values, rows = [0.0] * len(costs), []
        for q in [first, *(q for q in range(len(costs)) if q != first)]:
            # Its tolerances can also make a hold at the very optimum infeasible.
            eased = ([(row, most + ease) for row, most in rows] for ease in (1e-6, 1e-5, 1e-4))
            values[q] = next(
                v for held in eased if (v := self.minimise(costs[q], held)) is not None
            )
            rows.append((costs[q], values[q]))
        return values


def ones(routes):
    return dict.fromkeys(routes.values(), 1)
