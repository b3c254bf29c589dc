"""`python -m benchmarks.constituents [SEED [DRAWS [PART]]]`: a morning with the provider's files.

Each break has one new official level, and a fault of `benchmarks.faults`. It is checked with the
last 20 days' files, as a desk has them, and in the first of the DRAWS under all `CONDITIONS`.
The seed also makes the simulated data. PART is a pattern that picks some tickers or kinds of fault,
or "clean" or "speed".
Ctrl+C prints the tables so far.
"""

import re
import sys
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import indexcore
from benchmarks import provider_files
from benchmarks.faults import PLANTERS
from benchmarks.scenes import Data, Fault, Scene, Side, pick, scene
from indexcore.api.constituents import read_evidence
from indexcore.arrays import as_days
from indexcore.control.anchoring import EarlierRun
from indexcore.control.checking import calculated, check_levels
from indexcore.control.findings import Cause
from indexcore.control.verdict import Verdict
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData, Needs, Series
from indexcore.methodologies import catalogue
from indexcore.methodologies.bond_index.demo_universe import simulated_universe
from indexcore.methodologies.common.parameters import with_settings


class Condition(NamedTuple):
    days_of_files: int
    has_history: bool  # the 20 official levels before the new one, and yesterday's inputs


CONDITIONS = (Condition(20, False), Condition(1, True), Condition(1, False))
_MARGIN = 45  # days of history before any fault
_VALUE_APART = 0.02  # an implied number may be off by this share
_OF_A_VALUE = ("other-price", "other-fx", "other-rate", "our-missing-value", "revised-input")
# These say truly what the file states, so they are never false. Only a root is a hit, though.
_AS_STATED = (
    "exposure",
    "volatility",
    "basket",
    "holding",
    "membership",
    "country-weight",
    "accrued",
    "cash",
)


@dataclass(frozen=True)
class Truth:
    """What a cause must say to name a fault. It is read off the two sides' data and settings."""

    codes: tuple[str, ...]
    subject: str | None = None
    since: str | None = None
    theirs: float | str | None = None
    apart: float = 1e-6

    def is_named_by(self, cause: Cause) -> bool:
        if str(self.subject).endswith("_lag") and str(cause.subject).endswith("_lag"):
            # Only the sum of two lags has any effect, so a cause must name both.
            own = [each for each in cause.alternatives if each.subject == self.subject]
            cause = replace(cause, subject=self.subject, theirs=own[0].theirs) if own else cause
        if cause.code not in self.codes or self.subject not in (None, cause.subject):
            return False
        if not isinstance(self.theirs, float):
            return self.since in (None, cause.since) and self.theirs in (None, cause.theirs)
        if not isinstance(cause.theirs, int | float):
            return False
        low, high = cause.theirs_range or (cause.theirs, cause.theirs)
        slack = self.apart * abs(self.theirs)
        return low - slack <= self.theirs <= (np.inf if high is None else high) + slack


def truths(clean: Scene, fault: Fault) -> Iterator[Truth]:
    if fault.level_error:
        yield Truth(("own-level", "wrong-level"), since=f"{fault.day:%Y-%m-%d}")
    for day in fault.ours.settings.get("extra_holidays", ()):
        yield Truth(("our-holiday",), since=str(day))
    for name, value in fault.theirs.settings.items():
        if name == "extra_holidays":
            yield Truth(("their-holiday",), since=str(value[0]))
        elif name == "missed_coupons":
            yield Truth(("their-missed-coupon",), value.partition(":")[0])
        elif name.endswith(".weight"):
            fund = clean.definition.components[int(name.split(".")[1]) - 1].id  # type: ignore[attr-defined]
            yield Truth(("other-weight",), fund, theirs=value, apart=_VALUE_APART)
        else:
            number = re.fullmatch(r"([\d.]+)(%?)", str(value))
            theirs = float(number[1]) / (100 if number[2] else 1) if number else value
            apart = _VALUE_APART if number and number[2] else 0.0
            yield Truth(("parameter", "amendment"), name.partition("@")[0], None, theirs, apart)
    yield from _in_the_data(fault.ours.edit(clean.data), fault.theirs.edit(clean.data))


def _in_the_data(ours: Data, theirs: Data) -> Iterator[Truth]:
    def rows_of_one_side(name: str) -> pd.DataFrame:
        if name not in ours or ours[name] is theirs[name]:
            return pd.DataFrame()
        both = (
            ours[name]
            .astype({"isin": str})
            .merge(theirs[name].astype({"isin": str}), "outer", indicator="side")
        )
        return both[both["side"] != "both"]

    own, other = (each["fx"].set_index("date") for each in (ours, theirs))
    for name in own:
        differing = other[name][(own[name] != other[name]) & other[name].notna()]
        if len(differing) > _MARGIN:
            yield Truth(("other-unit", "inverted-series"), str(name))
        yield from (Truth(_OF_A_VALUE, str(name), theirs=v, apart=1e-5) for v in differing.head(5))
    prices = rows_of_one_side("prices")
    if len(prices) and not prices.duplicated(["date", "isin", "bid"], keep=False).all():
        for row in prices[prices["side"] == "right_only"].to_dict("records"):
            yield Truth(_OF_A_VALUE, row["isin"], theirs=row["bid"])
    elif len(prices):
        yield Truth(("their-bid-for-ask",), since=f"{prices['date'].iloc[0]:%Y-%m-%d}")
    for row in rows_of_one_side("amounts").to_dict("records"):
        if row["side"] == "right_only":
            yield Truth(("other-amount",), row["isin"], theirs=float(row["amount"]), apart=1e-4)
    for row in rows_of_one_side("events").to_dict("records"):
        kind = "unreported-" + ("default" if row["event"] == "flat" else row["event"])
        yield Truth(("their-missed-event" if row["side"] == "left_only" else kind,), row["isin"])


@cache
def _clean_inputs(clean: Scene) -> MarketData:
    return load(clean.data, clean.definition.needs())


def _inputs(clean: Scene, side: Side, last: pd.Timestamp = pd.Timestamp.max) -> MarketData:
    """What is known on the morning after `last`. Bond tables are read only once, to save time."""
    needs, read = clean.definition.needs(), _clean_inputs(clean)
    data = side.edit({**clean.data, **read.tables})
    if data.get("events") is not read.tables.get("events"):
        data |= load(side.edit(clean.data), needs).tables
    dated = ("fx", "prices", "amounts", "events")
    data |= {name: data[name][data[name]["date"] <= last] for name in dated if name in data}
    series = load({"fx": data["fx"]}, Needs(needs.series)).series if needs.series else {}
    return MarketData(series, {name: data[name] for name in read.tables})


def _calculated(clean: Scene, side: Side) -> Any:
    return catalogue.calculate(with_settings(clean.definition, side.settings), _inputs(clean, side))


def _checks(
    clean: Scene, fault: Fault, anchored: bool, conditions: Sequence[Condition]
) -> Iterator[tuple[Condition, indexcore.Check]]:
    """Nothing if the level of the fault's first day matches, or waits for a late input."""
    theirs = _calculated(clean, fault.theirs)
    levels = pd.Series(theirs.published, pd.DatetimeIndex(theirs.days))
    newest = clean.days[min(int(clean.days.searchsorted(fault.day)), len(clean.days) - 1)]
    levels = (levels + (levels.index == fault.day) * fault.level_error)[:newest].round(2)
    if len(levels) < 3:
        return
    rules = with_settings(clean.definition, fault.ours.settings)
    data = _inputs(clean, fault.ours, newest)

    def asked(count: int) -> dict[str, Any]:
        own = levels.tail(count + anchored)
        official = Series("official", as_days(own.index), np.asarray(own, float), "the benchmark")
        return {"official": official, "anchor": own.index[0].date() if anchored else None}

    # Without the diagnosis, which would take most of the benchmark's time.
    if Verdict(calculated(rules, data, **asked(1)), asked(1)["official"]).status == "match":
        return
    yesterday = fault.theirs if fault.has_earlier_inputs else fault.ours
    inputs = partial(_inputs, clean, yesterday, levels.index[-2])
    earlier = EarlierRun("yesterday's check", rules, False, inputs, lambda: None)
    days = pd.DatetimeIndex(levels.index[-max(each.days_of_files for each in conditions) :])
    if clean.bonds:
        rows = provider_files.everything(provider_files.bond_rows(theirs, days))
        rows = rows.assign(level=rows["date"].map(levels))
    else:
        rows = provider_files.fund_rows(theirs, days)
        rows = rows.assign(Level=rows["Date"].map(levels))
    with tempfile.TemporaryDirectory() as folder:
        for known in conditions:
            path = Path(folder) / "closing.csv"
            rows[rows.iloc[:, 0].isin(days[-known.days_of_files :])].to_csv(path, index=False)
            findings = check_levels(
                rules,
                data,
                **asked(21 if known.has_history else 1),
                earlier=earlier if known.has_history else None,
                evidence=read_evidence(rules, path, None, None)[0],
            )
            if findings.status == "incomplete" and findings.reconciliation.late:
                return
            yield known, indexcore.Check(findings, None)


def outcomes(seed: int, draws: int, only: str) -> Iterator[dict[str, Any]]:
    """In a random order, so that a run that is stopped early is still a fair sample."""
    every = product(indexcore.list_indices()["ticker"], PLANTERS, (False, True), range(draws))
    cases = [each for each in every if re.search(only, f"{each[0]} {each[1]}")]
    for number in np.random.default_rng(seed).permutation(len(cases)).tolist():
        ticker, kind, anchored, draw = cases[number]
        clean, random = scene(ticker, seed), np.random.default_rng([seed, number])
        if not (fault := PLANTERS[kind](clean, random, pick(random, clean.days[_MARGIN:-5]))):
            continue
        try:
            for known, check in _checks(clean, fault, anchored, CONDITIONS[: 1 if draw else None]):
                case = {"known": str(known), "fault": kind, "index": ticker, "anchored": anchored}
                yield case | _scored(clean, fault, check, case)
        except indexcore.InputError as error:
            print(f"Refused: {ticker}, {kind}, {fault.day:%Y-%m-%d}: {error}", flush=True)


def _scored(
    clean: Scene, fault: Fault, check: indexcore.Check, case: dict[str, Any]
) -> dict[str, int]:
    true, causes = list(truths(clean, fault)), check.causes
    named = [any(truth.is_named_by(cause) for truth in true) for cause in causes]
    echoes = [str(cause.code).removeprefix("other-") in _AS_STATED for cause in causes]
    false = sum(c.explains and not (n or e) for c, n, e in zip(causes, named, echoes, strict=True))
    if false or not any(named[:1]):
        print(
            f"{'FALSE' if false else 'Missed'}: {[*case.values()]} {fault.day:%Y-%m-%d} {true[:1]}"
        )
        print(*(f"    {cause.summary}" for cause in causes[:2]), sep="\n", flush=True)
    return {
        "breaks": 1,
        "true cause leads": any(named[:1]),
        "an echo of it leads": any(echoes[:1]) and not named[0],
        "explains": sum(cause.explains for cause in causes),
        "false": false,
    }


def clean_files(seed: int, days: int = 24) -> tuple[int, int]:
    """The files in every layout, across a rebalance, and the differences that they give."""
    files = differences = 0
    for ticker in indexcore.list_indices()["ticker"]:
        clean = scene(ticker, seed)
        done, newest = _calculated(clean, Side()), clean.days[-days:]
        for name, layout in provider_files.LAYOUTS.items() if clean.bonds else [("funds", None)]:
            with tempfile.TemporaryDirectory() as folder:
                if layout:
                    rows = provider_files.bond_rows(done, newest).groupby("date")
                    files += len([layout(own, Path(folder), ticker) for _, own in rows])
                else:
                    provider_files.fund_rows(done, newest).to_csv(f"{folder}/all.csv", index=False)
                    files += 1
                found = indexcore.check(ticker, done.data, constituents=folder)
            if found.status != "match" or found.as_dict()["files_compared"][0]["days"] != days:
                print(f"Not clean: {name}\n{found}")
                differences += max(len(found.differences), 1)
    return files, differences


def speed(seed: int, years: float, repeats: int = 5) -> tuple[int, float, float]:
    """The bonds in one day's file, and the CPU seconds of a check without it and with it."""
    data, ticker = simulated_universe(years, 1730, seed), "SOLGGDP"
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "data").mkdir()
        for name, table in data.items():
            table.to_csv(folder / "data" / f"{name}.csv", index=False)
        done = catalogue.calculate(
            catalogue.built_in(ticker), load(data, catalogue.built_in(ticker).needs())
        )
        rows = provider_files.everything(
            provider_files.bond_rows(done, pd.DatetimeIndex(done.days[-1:]))
        )
        rows.to_csv(folder / "closing.csv", index=False)
        official = pd.Series(done.published, pd.DatetimeIndex(done.days)).tail(1)
        seconds: dict[Path | None, list[float]] = {None: [], folder / "closing.csv": []}
        for _, files in product(range(repeats), seconds):
            began = time.process_time()
            if (
                indexcore.check(ticker, folder / "data", official, constituents=files).status
                != "match"
            ):
                raise RuntimeError("The clean file gave a break.")
            seconds[files].append(time.process_time() - began)
    without, with_it = (float(np.median(each)) for each in seconds.values())
    return len(rows), without, with_it


def main(seed: int = 1, draws: int = 6, only: str = "") -> None:
    if re.search(only, "clean"):
        print("Clean files in every layout: {} files, {} differences\n".format(*clean_files(seed)))
    if re.search(only, "speed"):
        bonds, without, with_it = speed(seed, years=1.5)
        print(
            f"{bonds} bonds: {without:.3f} s without the file, and "
            f"{with_it / without - 1:+.1%} with it\n"
        )
    found: list[dict[str, Any]] = []
    with suppress(KeyboardInterrupt):
        found += outcomes(seed, draws, only)
    if not len(results := pd.DataFrame(found)):
        return
    counts = list(results.columns[results.columns.get_loc("breaks") :])
    for known, rows in results.groupby("known", sort=False):
        print(f"\n{known}")
        for key in ("fault", "index", "anchored"):
            print(rows.groupby(key, sort=False)[counts].sum().to_string(), end="\n\n")
        for part, whole in (("true cause leads", "breaks"), ("false", "explains")):
            some, every = rows[part].sum(), rows[whole].sum()
            print(f"{part}: {some} of {every} {whole} ({some / max(every, 1):.1%})")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:3]), *sys.argv[3:4])  # type: ignore[arg-type]
