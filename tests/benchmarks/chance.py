"""`risk` and `--protect`, beside plain solves."""

import numpy as np

import istp
from istp.method.risk import extremes
from istp.method.risk.scenarios import Scenarios
from istp.model.clock import Clock
from istp.model.options import Options
from tests.benchmarks.large import generated
from tests.benchmarks.real import clustered
from tests.benchmarks.timing import ISTP, fastest, measured, report


def scenarios(folder):
    problem, rng = clustered(10, 50, 3), np.random.default_rng(0)

    def loop():
        for _ in range(1000):
            supply, demand, loads = (rng.uniform(m.lower, m.upper) for m in problem.margins)
            cost = rng.uniform(*problem.criteria[0].unit).reshape(problem.shape)
            ceilings = np.c_[0 * supply, problem.supply.upper], np.c_[0 * loads, loads]
            try:
                istp.solve(
                    istp.Problem.from_arrays(ceilings[0], demand, cost, conveyance=ceilings[1])
                )
            except istp.InfeasibleError:
                continue

    ours, theirs = fastest(lambda: istp.risk(problem), loop, repeats=1)
    report(
        f"1,000 scenarios of 10x50x3 ({ours:.2f} s), times faster than a loop",
        theirs / ours,
        at_least=10,
    )
    path = generated(folder, "10x50x3", "--costs", "clustered")
    few, many = (measured(ISTP, "risk", path, "--scenarios", n)[1] for n in (1000, 10_000))
    report("memory for ten times the scenarios", many / few, at_most=1.05)


def worst_and_protect(_folder):
    problem = clustered(50, 2000, 4)

    def worst():
        every = Scenarios.of(problem, problem.criteria[0], Options())
        extremes.Worst(every, extremes.best(every, Clock()).amounts, Clock()).search(Clock())

    plain, bad, guarded = fastest(
        lambda: istp.solve(problem), worst, lambda: istp.solve(problem, protect=10), repeats=1
    )
    report(f"50x2000x4: the worst optimum over solve ({plain:.2f} s)", bad / plain, at_most=20)
    report("--protect 10 over solve", guarded / plain, at_most=10)
