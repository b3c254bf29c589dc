"""Seeded faults of every kind. Each is planted on or near a given day, where the index has one."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.scenes import Data, Fault, Scene, Side, pick

Random = np.random.Generator
Planter = Callable[[Scene, Random, pd.Timestamp], Fault | None]

NOT_TRIED = "a fault that is not tried"
_MISSING = ("our-missing-value", "our-skipped-day", "data-end")
_OURS = (*_MISSING, "our-stale-value", "our-shifted-value", "our-wrong-value", "other-value")
_THEIRS = ("their-stale-value", "their-shifted-value", "other-value")


def _iso(day: pd.Timestamp) -> str:
    return f"{day:%Y-%m-%d}"


def _series(scene: Scene, random: Random, *kinds: str) -> str | None:
    name: str | None = pick(random, scene.series["input"][scene.series["kind"].isin(kinds)])
    return name


def _held(scene: Scene, day: pd.Timestamp) -> pd.DataFrame:
    return scene.detail[(scene.detail["date"] == day) & (scene.detail["price"] > 0)]


def _an_input(scene: Scene, random: Random, day: pd.Timestamp) -> str:
    """A fund's price or a held bond's, and one time in four an exchange rate."""
    rate = _series(scene, random, "exchange rate") if random.random() < 0.25 else None
    name = rate or _series(scene, random, "price") or pick(random, _held(scene, day)["isin"])
    return str(name)


def _editing(
    name: str, day: pd.Timestamp, length: int, new: Callable[[pd.DataFrame, int], Any]
) -> Side:
    """Other values of a series or a bond for some days. `new` gets its rows and the first day's."""

    def edit(data: Data) -> Data:
        key = "fx" if name in data["fx"] else "prices"
        table, columns = data[key].copy(), [name] if key == "fx" else ["bid", "ask"]
        own = table.dropna(subset=name) if key == "fx" else table[table["isin"] == name]
        at = int(own["date"].searchsorted(day))
        if 0 < at < len(own) - length and own["date"].iloc[at] == day:
            table.loc[own.index[at : at + length], columns] = new(own[columns], at)
        return {**data, key: table}

    return Side(edit)


def _neighbour(offset: int) -> Callable[[pd.DataFrame, int], Any]:
    return lambda own, at: own.iloc[at + offset].to_numpy()


def _off_by(random: Random, least: float, most: float) -> Callable[[pd.DataFrame, int], Any]:
    factor = np.exp(pick(random, (-1, 1)) * np.exp(random.uniform(np.log(least), np.log(most))))
    return lambda own, at: (own.iloc[at].to_numpy() * factor).round(4)


def _value(side: str, how: str, scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    name = _an_input(scene, random, day)
    wrong = {
        "stale": _editing(name, day, pick(random, (1, 1, 2, 3)), _neighbour(-1)),
        "shifted": _editing(name, day, 1, _neighbour(1)),
        "mistyped": _editing(name, day, 1, _off_by(random, 0.005, 0.5)),
    }[how]
    codes = _OURS if side == "ours" else _THEIRS
    fault = Fault(day, codes, subjects=(name,), since=day, input=name)
    return replace(fault, ours=wrong) if side == "ours" else replace(fault, theirs=wrong)


def late_prices(scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    """One fund's price, or the prices of one country's bonds, lack one to three days."""
    days = scene.days[scene.days >= day][: pick(random, (1, 1, 2, 3))]
    if not scene.bonds:
        name = str(_series(scene, random, "price"))
        gap = _editing(name, day, len(days), lambda own, at: np.nan)
        return Fault(day, _MISSING, ours=gap, subjects=(name,), since=day, input=name)
    country = pick(random, _held(scene, day)["isin"])[:2]

    def edit(data: Data) -> Data:
        prices = data["prices"]
        late = prices["date"].isin(days) & prices["isin"].astype(str).str.startswith(country)
        return {**data, "prices": prices[~late]}

    codes = ("our-missing-prices", "our-missing-value")
    isins = tuple(each for each in _held(scene, day)["isin"] if each.startswith(country))
    return Fault(day, codes, ours=Side(edit), subjects=isins, since=day)


def revised(scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    """The vendor changes a value up to three weeks old, and the provider keeps the first."""
    old = pick(random, scene.days[scene.days < day][-15:])
    name = _an_input(scene, random, old)
    wrong = _editing(name, old, 1, _off_by(random, 0.002, 0.03))
    return Fault(
        day, ("revised-input",), ours=wrong, subjects=(name,), since=old, has_earlier_inputs=True
    )


def misread(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if (name := _series(scene, random, "percent a year", "exchange rate")) is None:
        return None
    is_rate = name in set(scene.series["input"][scene.series["kind"] == "percent a year"])

    def edit(data: Data) -> Data:
        values = data["fx"][name]
        return {**data, "fx": data["fx"].assign(**{name: values / 100 if is_rate else 1 / values})}

    code = "other-unit" if is_rate else "inverted-series"
    return Fault(day, (code,), ours=Side(edit), subjects=(name,))


def wrong_level(scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    error = round(10 ** random.uniform(-1.7, 1), 2) * pick(random, (-1, 1))
    return Fault(day, ("wrong-level", "level-or-input"), level_error=error, since=day)


def holiday(scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    closed = Side(settings={"extra_holidays": [day.date()]})
    if random.random() < 0.5:
        return Fault(day, ("our-holiday",), ours=closed, since=day)
    following = scene.days[scene.days > day][0]
    return Fault(following, ("their-holiday",), theirs=closed, since=day)


def coupon(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if not scene.bonds:
        return None
    paid = pick(random, scene.detail[scene.detail["coupon_cash"] > 0].to_dict("records"))
    missed = Side(settings={"missed_coupons": f"{paid['isin']}:{_iso(paid['date'])}"})
    day = paid["date"]
    return Fault(day, ("their-missed-coupon",), theirs=missed, subjects=(paid["isin"],), since=day)


def missed_event(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if not scene.bonds:
        return None
    event = scene.data["events"].iloc[random.integers(len(scene.data["events"]))]
    without = Side(lambda data: {**data, "events": data["events"].drop(event.name)})
    day, isins = event["date"], (event["isin"],)
    return Fault(day, ("their-missed-event",), theirs=without, subjects=isins, since=day)


def unreported_event(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if not scene.bonds:
        return None
    isin, kind = pick(random, _held(scene, day)["isin"]), pick(random, ("flat", "redemption"))
    row = pd.DataFrame([{"date": day, "isin": isin, "event": kind, "price": 100.0}])
    added = Side(lambda data: {**data, "events": pd.concat([data["events"], row])})
    code = "unreported-default" if kind == "flat" else "unreported-redemption"
    return Fault(day, (code,), theirs=added, subjects=(isin,), since=day)


def bid_for_ask(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if not scene.bonds:
        return None
    bought = pick(random, scene.result.table("schedule")["rebalance_day"][1:-1])

    def edit(data: Data) -> Data:
        prices = data["prices"]
        at_bid = prices["ask"].mask(prices["date"] == bought, prices["bid"])
        return {**data, "prices": prices.assign(ask=at_bid)}

    day = scene.days[scene.days > bought][0]
    return Fault(day, ("their-bid-for-ask",), theirs=Side(edit), since=bought)


def convention(scene: Scene, random: Random, day: pd.Timestamp) -> Fault:
    """Another reading, a lag off by a day, or 360 for 365."""
    choices = [
        (row["parameter"], value)
        for row in scene.described.readings.to_dict("records")
        for value in filter(None, row["alternatives"].split(", "))
    ]
    for name, value in scene.values.items():
        if name.endswith("_lag"):
            choices.append((name, abs(int(value) + pick(random, (-1, 1)))))
        elif name.endswith("day_basis"):
            choices.append((name, 725 - int(value)))
    name, value = pick(random, choices)
    theirs = Side(settings={name: value})
    return Fault(day, ("parameter",), theirs=theirs, subjects=(name,), value=str(value))


def _another_number(scene: Scene, random: Random, names: tuple[str, ...]) -> tuple[str, float]:
    """In percent, with two significant digits, or one time in four with three."""
    name = pick(random, (each for each in names if each in scene.values))
    low, high = (0.9, 1.2) if name == "country_cap" else (0.6, 1.4)
    value = float(scene.values[name].rstrip("%")) * random.uniform(low, high)
    return name, float(f"{value:.{pick(random, (2, 2, 2, 3))}g}")


def number(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    names = ("fee", "vol_target", "max_leverage", "country_cap")
    if not set(names) & set(scene.values):
        return None
    name, percent = _another_number(scene, random, names)
    theirs = Side(settings={name: f"{percent}%"})
    return Fault(day, ("parameter",), theirs=theirs, subjects=(name,), value=percent / 100)


def amendment(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    if scene.bonds:
        return None
    name, percent = _another_number(scene, random, ("fee", "vol_target", "max_leverage"))
    theirs = Side(settings={f"{name}@{_iso(day)}": f"{percent}%"})
    return Fault(
        day, ("amendment",), theirs=theirs, subjects=(name,), since=day, value=percent / 100
    )


def not_tried(scene: Scene, random: Random, day: pd.Timestamp) -> Fault | None:
    """Faults that the diagnosis does not know: other weights, or another amount outstanding."""
    if scene.bonds:
        isin = pick(random, _held(scene, day)["isin"])

        def edit(data: Data) -> Data:
            amounts = data["amounts"]
            more = amounts["amount"].mask(amounts["isin"] == isin, amounts["amount"] * 2)
            return {**data, "amounts": amounts.assign(amount=more)}

        return Fault(day, theirs=Side(edit))
    if "components.2.weight" not in scene.values:
        return None
    weight, move = 1 / sum(".weight" in name for name in scene.values), random.uniform(0.02, 0.1)
    settings = {"components.1.weight": weight + move, "components.2.weight": weight - move}
    return Fault(day, theirs=Side(settings=settings))


# These leave later levels (nearly) alone, so any two of them can be told apart.
OF_ONE_DAY: dict[str, Planter] = {
    "a wrong official level": wrong_level,
    "late prices": late_prices,
    "our stale value": partial(_value, "ours", "stale"),
    "our mistyped value": partial(_value, "ours", "mistyped"),
    "the provider's stale value": partial(_value, "theirs", "stale"),
    "the provider's shifted value": partial(_value, "theirs", "shifted"),
    "the provider's mistyped value": partial(_value, "theirs", "mistyped"),
}
PLANTERS: dict[str, Planter] = {
    **OF_ONE_DAY,
    "a revised value": revised,
    "a wrong unit or inverted quote": misread,
    "a holiday on one side": holiday,
    "a missed coupon": coupon,
    "a missed event": missed_event,
    "bid for ask": bid_for_ask,
    "an event that our data lack": unreported_event,
    "another reading, lag or basis": convention,
    "another fee, target or cap": number,
    "a number changed from a date": amendment,
    NOT_TRIED: not_tried,
}
