"""`python -m benchmarks.diagnosis [SEED [DRAWS [PART]]]`: how right a morning's diagnosis is.

The seed also makes the simulated data. Every miss is printed, and then the tables. PART is a
pattern that picks some tickers or kinds of fault, such as "SFIFOC.*stale".
"""

import multiprocessing
import re
import sys
import time
from functools import partial
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

import indexcore
from benchmarks import scoring
from benchmarks.faults import NOT_TRIED, OF_ONE_DAY, PLANTERS
from benchmarks.scenes import Fault, Morning, Scene, pick, scene

LEVELS = (1, 5, 20)
TWO_FAULTS = "two faults at once"
_MARGIN = 45  # days of history before any fault
_ON_THE_NEWEST_DAY = 0.5  # where there is more than one official level


def drawn(
    clean: Scene, kind: str, levels: int, anchored: bool, random: np.random.Generator
) -> tuple[list[Fault], Morning] | None:
    days = clean.days
    planter = pick(random, OF_ONE_DAY.values()) if kind == TWO_FAULTS else PLANTERS[kind]
    if (fault := planter(clean, random, pick(random, days[_MARGIN:-5]))) is None:
        return None
    later = 0 if levels == 1 or random.random() < _ON_THE_NEWEST_DAY else random.integers(1, levels)
    at = int(days.searchsorted(fault.day))
    newest = min(at + int(later), len(days) - 1)
    morning = Morning(days[newest], levels, anchored)
    if newest < levels + 1:
        return None
    if kind != TWO_FAULTS:
        return [fault], morning
    # At least four days apart, so that a run of the one does not hide the other.
    if (other := pick(random, days[newest - levels + 1 : max(at - 3, 0)])) is None:
        return None
    second = pick(random, OF_ONE_DAY.values())(clean, random, other)
    faults = [fault, second]
    shows = all(each and not clean.compared([each], morning).matches for each in faults)
    return (faults, morning) if shows else None


def outcomes(seed: int, draws: int, only: str = "") -> list[dict[str, Any]]:
    mornings = product(indexcore.list_indices()["ticker"], LEVELS, (False, True))
    with multiprocessing.Pool() as pool:
        parts = pool.starmap(partial(_of_one_morning, seed, draws, only), mornings, chunksize=1)
    return [outcome for part in parts for outcome in part]


def _of_one_morning(
    seed: int, draws: int, only: str, ticker: str, levels: int, anchored: bool
) -> list[dict[str, Any]]:
    clean, found = scene(ticker, seed), []
    if clean.checked([], Morning(clean.days[-1], levels, anchored)).causes:
        raise RuntimeError(f"{ticker}: clean data gave a cause.")
    for number, kind in enumerate([*PLANTERS, TWO_FAULTS]):
        random = np.random.default_rng([seed, number, levels, anchored, *ticker.encode()])
        wanted = bool(re.search(only, f"{ticker} {kind}"))
        # Few draws give two faults that both show.
        for _ in range(draws * (4 if kind == TWO_FAULTS else 1) * wanted):
            case = drawn(clean, kind, levels, anchored, random)
            if case and (outcome := _outcome(clean, kind, *case)):
                found.append(outcome)
    return found


def _outcome(clean: Scene, kind: str, faults: list[Fault], morning: Morning) -> dict[str, Any]:
    """Empty if the faults leave every level alone, or if the inputs are refused."""
    try:
        findings = clean.checked(faults, morning)
    except indexcore.InputError as error:
        print(f"Refused: {clean.ticker}, {kind}, {morning}: {error}", file=sys.stderr)
        return {}
    if findings.reconciliation.matches:
        return {}
    causes = findings.causes
    leads, false = (
        scoring.leads(clean, causes, faults),
        scoring.false_explains(clean, causes, faults),
    )
    if false or not (leads or kind == NOT_TRIED):
        planted = " and ".join(f"{each.day:%Y-%m-%d} {each.subjects}" for each in faults)
        print(f"{'FALSE' if false else 'Missed'}: {clean.ticker}, {kind}, {planted}, {morning}")
        print(*(f"    {cause.summary}" for cause in causes[:3]), sep="\n", flush=True)
    is_open = bool(causes) and scoring.is_open_answer(causes[0])
    return {
        "fault": kind,
        "index": clean.ticker,
        "levels": morning.levels,
        "anchored": morning.anchored,
        "newest day": max(each.day for each in faults) == morning.newest,
        "breaks": 1,
        "true cause leads": leads,
        "open answer leads": is_open,
        "and is right": is_open and leads,
        "wrong cause leads": not leads and scoring.names_another(clean, causes, faults),
        "explains": sum(cause.explains for cause in causes),
        "false": len(false),
    }


def main(seed: int = 20261220, draws: int = 6, only: str = "") -> None:
    began = time.monotonic()
    results = pd.DataFrame(outcomes(seed, draws, only))
    counts = list(results.columns[results.columns.get_loc("breaks") :])
    print(results.groupby("fault", sort=False)[counts].sum().to_string(), end="\n\n")
    known = results[results["fault"] != NOT_TRIED]
    for key in ("index", ["levels", "anchored"], "newest day"):
        print(known.groupby(key, sort=False)[counts].sum().to_string(), end="\n\n")
    for title, rows, part, whole in (
        ("Of faults that are tried", known, "true cause leads", "breaks"),
        ("Of faults that are tried", known, "open answer leads", "breaks"),
        ("Of faults that are tried", known, "wrong cause leads", "breaks"),
        ("Of all faults", results, "true cause leads", "breaks"),
        ("Of all verdicts", results, "false", "explains"),
    ):
        some, every = rows[part].sum(), rows[whole].sum()
        print(f"{title}, {part}: {some} of {every} ({some / max(every, 1):.1%})")
    print(f"Wall time: {time.monotonic() - began:.0f} s")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:4])  # type: ignore[arg-type]
