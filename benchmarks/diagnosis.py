"""`python -m benchmarks.diagnosis [SEED [DRAWS [PART]]]`: how right a morning's diagnosis is.

Each 660 draws plant every kind of fault once in every index and setting, in random order. The seed
also makes the simulated data. Every miss is printed, and then the tables, also after Ctrl+C. PART
is a pattern that picks some tickers or kinds of fault, such as "SFIFOC.*stale".
"""

import multiprocessing
import re
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, partial
from itertools import count, islice, product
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
    shows = all(each and clean.verdict([each], morning).open_breaks for each in faults)
    return (faults, morning) if shows else None


def _draws(seed: int) -> Iterator[tuple[str, int, bool, str]]:
    kinds = [*PLANTERS, *[TWO_FAULTS] * 4]  # few draws give two faults that both show
    every = list(product(indexcore.list_indices()["ticker"], LEVELS, (False, True), kinds))
    for turn in count():
        yield from (every[at] for at in np.random.default_rng([seed, turn]).permutation(len(every)))


def outcomes(seed: int, draws: int, only: str = "") -> list[dict[str, Any]]:
    numbered = enumerate(islice(_draws(seed), draws))
    wanted = [(n, *each) for n, each in numbered if re.search(only, f"{each[0]} {each[3]}")]
    found: list[dict[str, Any]] = []
    ignore_interrupt = partial(signal.signal, signal.SIGINT, signal.SIG_IGN)
    with multiprocessing.Pool(None, ignore_interrupt) as pool, suppress(KeyboardInterrupt):
        found.extend(pool.imap(partial(_of_one_draw, seed), wanted))
    print(f"Draws: {len(found)}", end="\n\n")
    return [each for each in found if each]


def _of_one_draw(seed: int, draw: tuple[int, str, int, bool, str]) -> dict[str, Any]:
    number, ticker, levels, anchored, kind = draw
    clean = _matching_scene(ticker, seed)
    case = drawn(clean, kind, levels, anchored, np.random.default_rng([seed, 0, number]))
    return _outcome(clean, kind, *case) if case else {}


@cache
def _matching_scene(ticker: str, seed: int) -> Scene:
    clean = scene(ticker, seed)
    for anchored in (False, True):
        if clean.verdict([], Morning(clean.days[-1], max(LEVELS), anchored)).status != "match":
            raise RuntimeError(f"{ticker}: clean data gave a break.")
    return clean


def _outcome(clean: Scene, kind: str, faults: list[Fault], morning: Morning) -> dict[str, Any]:
    """Empty if there is no break: the levels match, or an input is late or refused."""
    try:
        findings = clean.checked(faults, morning)
    except indexcore.InputError as error:
        print(f"Refused: {clean.ticker}, {kind}, {morning}: {error}", file=sys.stderr)
        return {}
    if findings.status != "break":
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


def main(seed: int = 20261220, draws: int = 3960, only: str = "") -> None:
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
