"""How often a new error of one last digit passes after an accepted break, on simulated data.

python -m benchmarks.accepted
"""

import datetime as dt
import itertools
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from indexcore.arrays import Floats, as_date
from indexcore.control.accepted.continuations import Way
from indexcore.control.accepted.following import Acceptance
from indexcore.control.verdict import Verdict
from indexcore.demo import simulated_series
from indexcore.formulas.rounding import round_half_away
from indexcore.inputs.loading import load
from indexcore.inputs.model import Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.common.parameters import with_settings

DAYS_AFTER = 18
BREAKS = (30, 55)  # rows of the history
GAP = 1.003


def providers(unrounded: Floats, row: int) -> Iterator[tuple[Way, Floats]]:
    """The official levels of providers that go on in each way."""
    published, later = round_half_away(unrounded, 2), np.arange(len(unrounded)) >= row
    gap = round(published[row] * (GAP - 1), 2)
    yield "returns", published + gap * (np.arange(len(later)) == row)
    yield "level", round_half_away(np.where(later, unrounded * GAP, unrounded), 2)
    yield "points", published + gap * later
    yield "factor", round_half_away(np.where(later, published * GAP, published), 2)


def trials(ticker: str) -> Iterator[tuple[Way, bool, str | None]]:
    """The way, whether it was named, and why the wrong level passed, if it did."""
    rules = with_settings(catalogue.built_in(ticker), {"start_date": dt.date(2021, 9, 1)})
    data = load(simulated_series(dt.date(2022, 2, 28), 1, dt.date(2021, 1, 4)), rules.needs())
    whole = catalogue.calculate(rules, data)
    for row, after in itertools.product(BREAKS, range(1, DAYS_AFTER + 1)):
        done = catalogue.calculate(rules, data, day := as_date(whole.days[row + after]))
        for way, levels in providers(done.unrounded, row):
            right = Series("OFFICIAL", done.days, levels)
            for digit, is_named in itertools.product((0.01, -0.01), (False, True)):
                wrong = replace(right, values=np.append(levels[:-1], levels[-1] + digit))
                level = round(float(levels[row]), 2)
                accepted = Acceptance(as_date(done.days[row]), level, way if is_named else None)
                yield way, is_named, Verdict(done, wrong, 0, [accepted]).basis(day)


def main() -> None:
    found = [each for ticker in ("SFIFOC", "SOLGPB12") for each in trials(ticker)]
    for is_named in (False, True):
        own = [(way, basis) for way, named, basis in found if named == is_named]
        passed = [each for each in own if each[1]]
        print(f"{'With' if is_named else 'Without'} --continues: {len(passed)} of {len(own)} pass")
        print(f"  by way: {dict(Counter(way for way, _ in passed))}")
        print(f"  shown as: {dict(Counter(basis for _, basis in passed))}")


if __name__ == "__main__":
    main()
