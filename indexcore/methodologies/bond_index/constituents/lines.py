"""A bond index's lines on some days, and the forms in which a file may state their fields."""

from collections.abc import Iterator
from functools import cached_property
from typing import TypeAlias

import numpy as np

from indexcore.arrays import Dates, Floats, Integers, Values, as_days
from indexcore.bonds.dates import numbered
from indexcore.inputs.constituents.statements import CASH
from indexcore.methodologies.bond_index.constituents.recalculated import Recalculated, factors
from indexcore.methodologies.bond_index.data.events import PAR
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.common.holdings import GONE, MEMBER, OPTIONAL, Form, Lines, Moment

Day: TypeAlias = dict[str, Values]  # a value for each bond

INVERSE = "the bond's currency for one unit of the index's"
AMOUNT = "that of the amount outstanding, before its country's factor"
PAID_THAT_DAY = "what was paid on the day, per 100"
_IN_THE_INDEX_CURRENCY = "in the index's currency"
_BEFORE = "that of the close before, which earned the day's return"
_THOUSANDS = (1.0, 1e-3, 1e-6)
_SUMMED = ("holding", "before", "paid", "received")


def lines(recalculated: Recalculated, days: Dates, moment: Moment) -> Lines:
    find = _projected if moment in ("pro-forma", "selected") else _held
    found = {day: own for day in days if (own := find(recalculated, day, moment))}
    if not found:
        return Lines(days[:0], np.zeros(0, object), np.zeros(0, np.int64), lambda _: iter(()))
    stacked = {
        n: np.concatenate([own[n] for own in found.values()]) for n in next(iter(found.values()))
    }
    dates = as_days(list(found)).repeat([len(own["bond"]) for own in found.values()])
    forms = _Forms(recalculated, stacked)
    ids = np.append(recalculated.done.method.universe.isin, CASH)[stacked["bond"]]
    size = stacked["holding"]
    return Lines(dates, ids, stacked["status"].astype(np.int64), forms.of, size)


def place(recalculated: Recalculated, day: np.datetime64, moment: Moment) -> tuple[int, int] | None:
    """The period and the row whose values a file of that day has."""
    done = recalculated.done
    if moment == "open":
        if not done.definition.calendar().is_open(as_days([day]))[0]:
            return None
        day = done.definition.calendar().shift(day, -1)
    number = int(numbered(day))
    side = "left" if moment == "close" else "right"
    at = int(np.searchsorted(done.rebalance_days, number, side=side)) - 1  # type: ignore[call-overload]
    if day > done.days[-1] or number < done.rebalance_days[0]:
        return None
    if at < 0:  # the close of a later rebalance has the holdings of the period before
        return None if done.compositions[0].before.bonds.size else (0, 0)
    if at == len(done.periods):
        return at, 0
    rows = np.flatnonzero(done.periods[at].days == number)
    return (at, int(rows[0])) if rows.size else None


def _held(recalculated: Recalculated, day: np.datetime64, moment: Moment) -> Day | None:
    if (found := place(recalculated, day, moment)) is None:
        return None
    (at, row), method = found, recalculated.done.method
    valued = recalculated.valued(at)
    period, marks, is_close = valued.period, valued.marks, moment == "close"
    since = row if method.REINVESTS_DAILY else 0
    payments = (valued.coupon + valued.event_cash)[since : row + 1] * period.holding / PAR
    payments *= is_close or not method.REINVESTS_DAILY
    bought = (period.first < row) | (row == 0) if is_close else period.first <= row
    is_held = bought & (period.last >= row if is_close else period.last > row)
    price, paid_out = valued.price[row].copy(), is_held & (valued.price[row] == 0)
    for left in period.exits:
        if left.row == row and paid_out[left.lot]:
            price[left.lot] = left.price
    composition = recalculated.composition(at)
    assert composition
    unknown = np.where(is_held & ~paid_out, 1.0, np.nan)
    lots = {
        "status": np.select([paid_out, is_held], [OPTIONAL, MEMBER], GONE),
        "holding": period.holding * is_held,
        "price": np.where(is_held, price, np.nan),
        "accrued": valued.accrued[row] * unknown,
        "current": marks.current[row],
        "cpadj": valued.cpadj[row],
        "fx": marks.fx[row],
        "converted": np.broadcast_to(marks.converted(np.ones(1)), marks.fx.shape)[row],
        "capitalisation": np.broadcast_to(marks.term("capitalisation"), marks.fx.shape)[row],
        "paid": payments[-1] * is_close,
        "received": payments.sum(axis=0),
        "nominal": period.holding,
        "before": recalculated.weights(at)[row - 1] if row else unknown * np.nan,
        "day": np.full(len(price), period.days[row]),
        "factor": _factor(recalculated, composition, period.bonds),
    }
    cash = recalculated.totals(at).cash[row - 1] if row and payments.any() else 0.0
    return _by_bond(period.bonds[bought], {n: own[bought] for n, own in lots.items()}, cash)


def _factor(recalculated: Recalculated, composition: Composition, bonds: Integers) -> Floats:
    country = recalculated.done.method.universe.country
    return factors(composition, country.names)[country.codes[bonds]]


def _by_bond(bonds: Integers, lots: Day, cash: float) -> Day:
    """A bond's lots as one line, and last a line for the cash."""
    order = np.argsort(lots["status"], kind="stable")
    distinct, first, line = np.unique(bonds[order], return_index=True, return_inverse=True)
    day = {name: values[order][first].astype(float) for name, values in lots.items()}
    for name in _SUMMED:
        day[name] = np.bincount(line, lots[name][order])
    day["nominal"] = np.where(day["holding"] > 0, day["holding"], day["nominal"])
    last = {"status": OPTIONAL, "day": day["day"][0]}
    day = {name: np.append(values, last.get(name, np.nan)) for name, values in day.items()}
    return day | {"bond": np.append(distinct, -1), "cash": np.append(np.zeros(len(distinct)), cash)}


def projected_period(recalculated: Recalculated, day: np.datetime64) -> int | None:
    """The composition that a pro-forma of that day is of. It may be dated by its first return."""
    done = recalculated.done
    last_days = numbered(done.definition.first_returns(as_days(done.rebalance_days)))
    at = int(np.searchsorted(last_days, numbered(day)))
    known = at < len(last_days) and recalculated.composition(at)
    return at if known and numbered(day) >= known.rebalance.selection_day else None


def _projected(recalculated: Recalculated, day: np.datetime64, moment: Moment) -> Day | None:
    if (at := projected_period(recalculated, day)) is None:
        return None
    own, method = recalculated.composition(at), recalculated.done.method
    assert own
    bonds, holding = own.bonds, own.holding
    if moment == "selected":
        bonds, holding = own.weighed, own.amount * own.factor
    open_days = method.market.open_days
    last = min(int(numbered(day)), own.rebalance.rebalance_day, method.market.last)
    priced = open_days[(open_days >= own.rebalance.selection_day) & (open_days <= last)]
    values = method.market.marks(priced, bonds, None, np.zeros((1, 1), bool)).dirty_value()
    is_provisional = method.at(own.rebalance).weighing_day(own.rebalance) > min(
        last, own.weighing_day
    )
    # A file may be valued on any day since the selection. Each gets a column, the newest first.
    worth = np.full((len(bonds), method.definition.selection_lag + 16), np.nan)
    worth[:, : len(priced)] = (values[::-1] * holding).T[:, : worth.shape[1]]
    return {
        "bond": bonds,
        "status": np.full(len(bonds), MEMBER),
        "holding": holding,
        "factor": _factor(recalculated, own, bonds),
        "day": np.full(len(bonds), last),
        "worth": worth,
        "group": method.universe.country.codes[bonds] * is_provisional,
    }


class _Forms:
    def __init__(self, recalculated: Recalculated, columns: Day) -> None:
        self._method, self._of = recalculated.done.method, columns
        self._dated = as_days(columns["day"].astype(np.int64))

    def of(self, field: str) -> Iterator[Form]:
        own = self._of
        holding = np.where(own["holding"] > 0, own["holding"], np.nan)
        if field == "holding":
            yield self._form(holding, scale="free")
        elif field == "amount":
            yield self._form(holding / own["factor"], scale="free")
            yield self._form(holding, "the index's own holding", scale="free", means="holding")
        elif "worth" in own:
            yield from self._projected_values() if field in ("weight", "market_value") else ()
        elif field in ("price", "accrued", "dirty_price"):
            yield from self._per_100(field)
        elif field == "fx":
            yield self._form(own["fx"], subjects=self._rates)
            yield self._form(1 / own["fx"], INVERSE, subjects=self._rates)
        elif field == "cash":
            yield from self._cash()
        elif field in ("weight", "market_value"):
            yield from self._values(holding, field)
            if field == "weight":
                yield self._form(own["before"], _BEFORE, scale="free", per_point=np.nan)

    def _form(self, values: Floats, name: str = "", **settings: object) -> Form:
        groups = self._of.get("group")
        return Form(values, name, dated=self._dated, groups=groups, **settings)  # type: ignore[arg-type]

    @cached_property
    def _rates(self) -> Values:
        currency, rules = self._method.universe.currency, self._method.definition
        names = np.array([rules.fx_id(each) for each in currency.names], object)
        return np.asarray(names[currency.codes[self._of["bond"]]])

    def _per_100(self, field: str) -> Iterator[Form]:
        own = self._of
        value = own["price"] + own["accrued"] if field == "dirty_price" else own[field]
        yield self._form(value, filled=(own["current"] == 0) & (field == "price"))
        if field != "price":
            yield self._form(value + own["cpadj"], "with the coupon of an ex-dividend bond")
        yield self._form(value * own["fx"], _IN_THE_INDEX_CURRENCY, per_point=own["fx"])

    def _cash(self) -> Iterator[Form]:
        own = self._of
        per_point = own["nominal"] / PAR
        for name, paid in (("received", "what was paid since the rebalance"), ("paid", "")):
            words = f"{paid}, per 100" if paid else PAID_THAT_DAY
            is_usual = name == "received"
            yield self._form(own[name] / per_point, words * (not is_usual))
            for currency, rate in (("its own", 1.0), ("the index's", own["fx"])):
                words = f"{paid or 'what was paid on the day'}, in {currency} currency"
                settings = {"scale": "holding", "units": _THOUSANDS, "per_point": per_point * rate}
                yield self._form(own[name] * rate, words, **settings)

    def _values(self, holding: Floats, field: str) -> Iterator[Form]:
        own = self._of
        is_cash = own["bond"] < 0
        scale, clean = holding * own["converted"], own["price"] + own["capitalisation"]
        dirty = clean + own["accrued"]
        of_the_issue = (
            ("in each bond's currency", dirty, scale / own["fx"], np.nan),
            (AMOUNT, dirty, scale / own["factor"], np.nan),
        )
        for name, price, per_point, cash in (
            ("", dirty + own["cpadj"], scale, own["cash"]),
            ("without the coupon of an ex-dividend bond", dirty, scale, own["cash"]),
            ("without accrued interest", clean + 0 * dirty, scale, own["cash"]),
            ("without the cash", dirty + own["cpadj"], scale, 0.0),
            (
                "with each bond's cash",
                dirty + own["cpadj"] + own["received"] * PAR / holding,
                scale,
                0.0,
            ),
            *of_the_issue * (field == "market_value"),
        ):
            values = np.where(is_cash, np.asarray(cash), price * per_point)
            is_near = name != "without the cash"
            yield self._form(
                values, name, scale="free", per_point=per_point, needs_agreement=not is_near
            )

    def _projected_values(self) -> Iterator[Form]:
        for back, values in enumerate(self._of["worth"].T):
            if not np.isnan(values).all():
                name = f"at the prices of {back} business day{'s' * (back > 1)} before"
                yield self._form(values, name * bool(back), scale="free", per_point=np.nan)
