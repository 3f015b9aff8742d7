"""Random mixes of everything that a network may have, as a problem file would hold them."""

import itertools

import numpy as np


def random_network(seed, whole=True, destinations=3):
    """Without `whole`, it has nothing that needs a switch."""
    rng = np.random.default_rng(seed)

    def maybe(chance=0.4):
        return bool(rng.random() < chance)

    def number(least, most):
        return int(rng.integers(least, most))

    def pick(choices):
        return choices[number(0, len(choices))]

    ranged = maybe(0.6)

    def cost(least, most):
        lower = number(least, most)
        return [lower, lower + number(0, 9)] if ranged else lower

    def amount(size, exact):
        lower = number(1, size)
        return pick(
            [
                lower if exact else {"max": 3 * size},
                [lower, 2 * size],
                [0, 2 * size] if not exact else {"min": lower},
            ]
        )

    products = ["p", "q"] if maybe() else []
    hubs = ["G", "H"][: number(1, 3)] if maybe() else []
    modes = ["road", "rail"] if maybe() else []
    sources, towns = ["A", "B", "C"][: number(2, 4)], [f"T{j}" for j in range(destinations)]

    def margin(names, size, exact):
        def own():
            return (
                {p: amount(size, exact) for p in products}
                if products and maybe(0.7)
                else amount(size, exact)
            )

        return {name: own() for name in names}

    data = {"supply": margin(sources, 5 * destinations, False), "demand": margin(towns, 9, True)}
    data |= {"products": products} if products else {}
    data |= {"hubs": {hub: pick(["any", {"max": 14}, [3, 30]]) for hub in hubs}} if hubs else {}
    data |= (
        {"conveyance": {"road": "any", "rail": [number(0, 6), 8 * destinations]}} if modes else {}
    )
    lanes = [
        (a, b, *mode)
        for a, b in itertools.product(sources + hubs, towns + hubs)
        for mode in [(m,) for m in modes] or [()]
        if a != b and (maybe(0.85) or (a in ("A", *hubs) and b in ("T0", *hubs)))
    ]

    def table(paths, value):
        root = {}
        for *path, last in paths:
            level = root
            for name in path:
                level = level.setdefault(name, {})
            level[last] = value()
        return root

    data["cost"] = table(
        lanes, lambda: {p: cost(1, 20) for p in products} if products and maybe() else cost(1, 20)
    )
    if maybe(0.25):
        data["route_limit"] = table(
            [r for r in lanes if maybe(0.2)], lambda: [pick([0, 0, 2]), number(2, 12)]
        )
    if maybe(0.3):
        data["shortage_cost"] = pick([cost(5, 40), {"T0": cost(5, 40)}])
    if maybe(0.2):
        data["criteria"] = {"co2": {"unit": table(lanes, lambda: number(1, 9))}}
    if maybe(0.25):
        data["budget"] = {
            "co2" if "criteria" in data else "cost": destinations
            * number(25, 120)
            * (1 if "criteria" in data else 3)
        }
    if whole:
        data |= {key: True for key in ("integer", "single_source") if maybe(0.2)}
        data |= (
            {"opening_cost": {site: cost(5, 60) for site in sources + hubs if maybe(0.7)}}
            if maybe()
            else {}
        )
        data |= (
            {"fixed_cost": table([r for r in lanes if maybe()], lambda: cost(1, 30))}
            if maybe(0.2)
            else {}
        )
    indices = [
        "source",
        "destination",
        *["conveyance"] * bool(modes),
        *["product"] * bool(products),
    ]
    data["rules"] = []
    for _ in range(number(0, 3)):
        rule = {"each": [index for index in indices if maybe(0.5)]}
        rule |= {"where": {"source": ["A", *hubs[:1]]}} if maybe(0.3) else {}
        rule |= {"weight": {"q": pick([0.5, 2])}} if products and maybe(0.3) else {}
        size = 6 if "destination" in rule["each"] else 6 * destinations
        kinds = [
            {"amount": {"max": number(size, 3 * size)}},
            {"amount": [1, 4 * size]},
            {"trip_size": size, "max_trips": 2},
        ]
        if whole:
            kinds += [
                {"min_load": number(2, 8)},
                {"charge": cost(1, 30)},
                {"trip_size": 7, "trip_cost": cost(3, 20)},
            ]
            kinds += [{"at_most": {i: number(1, 3)}} for i in indices[:2] if i not in rule["each"]]
        rule |= pick(kinds) | (pick(kinds) if maybe(0.3) else {})
        if rule["each"][:1] == ["source"] and "amount" in rule and maybe():
            rule["amount"] = {"A": rule["amount"]} if len(rule["each"]) > 1 else {"A": {"max": 9}}
        data["rules"].append(rule)
    return data
