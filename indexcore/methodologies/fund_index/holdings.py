"""What a fund index holds, as a provider's file may state it."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar, Literal, NamedTuple, TypeVar

import numpy as np

from indexcore.arrays import Dates, Floats, Integers, Values, as_date
from indexcore.formulas.volatility import lagged
from indexcore.inputs.constituents.statements import INDEX
from indexcore.methodologies.common.holdings import (
    MEMBER,
    MEMBERSHIP,
    MISSING,
    OPTIONAL,
    Disagreement,
    Form,
    Holdings,
    InputValue,
    Lines,
    Moment,
    ProviderChange,
    Ruling,
    entering,
    fitted,
    imprecision,
    latest,
    simplest,
)
from indexcore.methodologies.fund_index.calculation import (
    FundCalculation,
    applied_on,
    risk,
    volatilities,
)
from indexcore.methodologies.fund_index.rates import RateFixings

F = TypeVar("F", bound=FundCalculation[Any])

PERCENT = (1.0, 100.0)
_AS_A_FRACTION = (1.0, 0.01)
_DRIFTS = (1e-3, 4e-3)
INVERSE = "quoted the other way round"
NEXT_DAY = "the next day's, and not the one that earned the day's return"


class Overlay(NamedTuple):
    """The provider's value of a step, as a multiple of ours."""

    field: Literal["basket", "volatility", "exposure"]
    day: np.datetime64  # of the growth or the volatility, or on which the exposure earns
    ratio: float


@dataclass(frozen=True, eq=False)
class Steps:
    """One form of a field on every basket day, by the id of its line."""

    values: Mapping[str, Floats]
    like: Form  # all else that describes it
    slack: Floats | float | Mapping[str, Floats] = 0.0
    dated: Dates | Mapping[str, Dates] | None = None
    subjects: Mapping[str, Values | str] | None = None


def form(name: str = "", **settings: Any) -> Form:
    return Form(np.zeros(0), name, **settings)


def ahead(values: Values, days: int) -> Values:
    """Each day has the value of `days` later; a negative number looks back."""
    blank = np.datetime64("NaT", "D") if values.dtype.kind == "M" else np.nan
    rows = np.arange(len(values)) + days
    inside = (rows >= 0) & (rows < len(values))
    return np.where(inside.reshape(-1, *[1] * (values.ndim - 1)), values[rows * inside], blank)


def _series_of(fixings: RateFixings) -> Values:
    """The series of each fixing, and then the last one again."""
    names = np.empty(len(fixings.values), object)
    for source in fixings.sources:
        own = np.isin(fixings.periods, source.periods)
        names[own] = source.rate.id
        if source.succeeded_after is not None:
            names[own & (fixings.dated > source.succeeded_after)] = source.successor
    return np.append(names, names[-1:])


def _implied_weights(
    ours: Mapping[str, float], ratios: Mapping[str, float], error: float
) -> dict[str, float]:
    """The plainest weights in these ratios to ours, each of which may be off by `error`."""
    total = sum(ratios[name] * weight for name, weight in ours.items())
    exact = {name: ratios[name] * weight / total for name, weight in ours.items()}
    kept = {name: w for name, w in ours.items() if abs(exact[name] - w) <= error * w}
    others = {name: w for name, w in exact.items() if name not in kept}
    if not others:
        return exact
    rest = 1 - sum(kept.values())
    rounded = {name: simplest(w, error * w)[0] for name, w in others.items()}
    if abs(sum(rounded.values()) - rest) > 1e-12:
        rounded = {name: w * rest / sum(others.values()) for name, w in others.items()}
    return {name: (kept | rounded)[name] for name in ours}


class FundHoldings(Holdings[F], ABC):
    STEPS: ClassVar = (
        MEMBERSHIP, "weight", "shares", "hedged_price", "basket", "volatility", "exposure",
    )  # fmt: skip
    NAMES: ClassVar = {"price": "nav"}
    CLAUSES: ClassVar = {
        "price": "components",
        MEMBERSHIP: "components",
        "fx": "hedged_price",
        "shares": "weight",
        "volatility": "estimator",
        "exposure": "vol_target",
    }
    SETTLING: ClassVar = (("price", "basket"), ("exposure",))

    @property
    @abstractmethod
    def lag(self) -> int:
        """The days from a target exposure to the return that it earns."""

    @abstractmethod
    def steps(self, field: str) -> Iterator[Steps]:
        """The forms of a field other than the price."""

    @cached_property
    def funds(self) -> list[str]:
        return [each.id for each in self.definition.funds()]

    def by_fund(self, table: Floats) -> dict[str, Floats]:
        return dict(zip(self.funds, table.T, strict=True))

    def _ratios(self, field: str) -> Floats:
        ratios = np.ones(len(self.done.basket_days))
        for each in self.overlays:
            if each.field == field:
                ratios[self.done.basket_days == each.day] *= each.ratio
        return ratios

    @cached_property
    def growth(self) -> Floats:
        return self.done.growth * self._ratios("basket")

    @cached_property
    def volatility(self) -> Floats:
        return self.volatility_of(self.growth) * self._ratios("volatility")

    def volatility_of(self, growth: Floats) -> Floats:
        if np.array_equal(growth, self.done.growth, equal_nan=True) or not self.definition.windows:
            return self.done.risk.volatility
        return np.asarray(np.max(volatilities(self.definition, np.log(growth)), axis=0))

    def applied(self, held: Floats, volatility: Floats) -> Floats:
        """The exposures `held`, on the days on which they earn, after the overlays."""
        done = self.done
        if not np.array_equal(volatility, done.risk.volatility, equal_nan=True):
            days = applied_on(self.definition, done.basket_days, self.lag)
            new, old = (
                risk(self.definition, done.risk.returns, [each], days).target
                for each in (volatility, done.risk.volatility)
            )
            held = held * np.nan_to_num(new / old, nan=1.0)
        return (
            held
            * ahead(np.append(self._ratios("exposure"), np.ones(self.lag)), self.lag)[: len(held)]
        )

    def exposures(self, held: Floats, slack: Floats | float = 0.0) -> Iterator[Steps]:
        """`held` is each day's exposure, before its lag."""
        slack, days = np.broadcast_to(slack, held.shape), self.done.basket_days
        names = {0: "", 1: NEXT_DAY}
        for later in range(self.lag + 1):
            name = names.get(later, f"the one that earns the return of {later} days later")
            like = form(name, units=PERCENT, needs_agreement=bool(later))
            own, own_slack = (ahead(each, later - self.lag) for each in (held, slack))
            yield Steps({INDEX: own}, like, own_slack, ahead(days, later))

    def volatilities(self, slack: Floats | float = 0.0) -> Iterator[Steps]:
        slack, days = np.broadcast_to(slack, self.volatility.shape), self.done.basket_days
        for back in range(self.definition.vol_lag + self.lag + 1):
            name = f"that of {back} calculation day{'s' * (back > 1)} before" * bool(back)
            like = form(name, units=PERCENT, needs_agreement=bool(back))
            own = {INDEX: lagged(self.volatility, back)}
            yield Steps(own, like, lagged(slack, back), ahead(days, -back))

    def rates(self, used: Sequence[tuple[RateFixings, Integers, Dates]]) -> Iterator[Steps]:
        """For each rate, and each basket day's return: the position of its fixing, and the day."""
        days, series = self.done.basket_days, self.done.data.series
        applied, dated, names = {}, {}, {}
        for fixings, rows, fixed_on in (each for each in used if each[0].sources):
            name, at = fixings.sources[0].rate.id, np.maximum(rows, -1)
            applied[name], dated[name] = np.append(fixings.values, np.nan)[at], fixed_on
            every = _series_of(fixings)
            names[name] = np.where(rows < 0, every[0], every[at])
            # Before an anchor, the first fixing's series and spread are taken to have applied.
            first, earlier = series[every[0]], (rows < 0) & (fixed_on < fixings.dated[0])
            spread = fixings.values[0] - latest(first, fixings.dated[:1]).item()
            applied[name][earlier] = latest(first, fixed_on[earlier]) + spread
        quoted = {
            need.id: np.where(days <= own.dates[-1], latest(own, days), np.nan)
            for need in self.definition.needs().series
            if need.kind == "rate" and (own := series.get(need.id))
        }
        for name in applied:  # a column that is headed Rate can be any of them
            of = f"that of {name}" * (name != next(iter(applied)))
            yield Steps(
                applied | {INDEX: applied[name]},
                form(of, units=_AS_A_FRACTION),
                dated=dated | {INDEX: dated[name]},
                subjects=names | {INDEX: names[name]},
            )
            like = form(f"the day's own fixing of {names[name][-1]}", units=_AS_A_FRACTION)
            own_day = quoted | {INDEX: quoted[names[name][-1]]}
            yield Steps(own_day, like, subjects={INDEX: names[name][-1]})

    def lines(self, days: Dates, moment: Moment) -> Lines:
        basket_days, rules = self.done.basket_days, self.definition
        if moment == "pro-forma":
            return self._pro_forma(days)
        if moment == "open":
            rows = np.searchsorted(basket_days, days) - 1
            kept = (rows >= 0) & (days <= rules.calendar().shift(basket_days[-1], 1))
            days, rows = days[kept], rows[kept]
        else:
            days = days[(days >= basket_days[0]) & (moment == "close")]
            days = days[rules.calendar().is_open(days)] if days.size else days
            rows = np.where(np.isin(days, basket_days), np.searchsorted(basket_days, days), -1)
        others = [need.id for need in rules.needs().series if need.id not in self.funds]
        ids = [*self.funds, *others, INDEX]
        status = np.full((len(days), len(ids)), OPTIONAL)
        status[:, : len(self.funds)][rules.weights(days) > 0] = MEMBER
        priced_on = basket_days[rows] if moment == "open" else days

        def laid_out(by_id: Any, otherwise: Any) -> Values:
            table = np.full((len(days), len(ids)), otherwise)
            for name in ids if not isinstance(by_id, Mapping) else by_id:
                own = by_id[name] if isinstance(by_id, Mapping) else by_id
                table[rows >= 0, ids.index(name)] = own[rows[rows >= 0]] if np.ndim(own) else own
            return table.ravel()

        def forms(field: str) -> Iterator[Form]:
            if field == "price":
                yield from self._prices(priced_on, len(ids), status == MEMBER)
                return
            for each in self.steps(field):
                dated = basket_days if each.dated is None else each.dated
                yield replace(
                    each.like,
                    values=laid_out(each.values, np.nan),
                    slack=np.nan_to_num(laid_out(each.slack, 0.0)),
                    dated=laid_out(dated, np.datetime64("NaT", "D")),
                    subjects=each.subjects and laid_out(each.subjects, None),  # type: ignore[arg-type]
                )

        every = np.tile(np.array(ids, object), len(days))
        return Lines(days.repeat(len(ids)), every, status.ravel(), forms)

    def _prices(self, days: Dates, width: int, held: Values) -> Iterator[Form]:
        values = np.full((len(days), width), np.nan)
        has_level = np.isin(days, self.done.basket_days)
        for at, fund in enumerate(self.funds):
            if series := self.done.data.series.get(fund):
                is_used = has_level | np.isin(days, series.dates)
                values[:, at] = np.where(is_used, latest(series, days), np.nan)
        for own in self.as_used(values):
            yield Form(own.ravel(), dated=days.repeat(width), lacking=held.ravel())

    def as_used(self, prices: Floats) -> Iterator[Floats]:
        yield prices

    def _pro_forma(self, days: Dates) -> Lines:
        """A pro-forma of funds has the weights that the rules give from then on."""
        calendar = self.definition.calendar()
        following = np.array([calendar.shift(day, 1) for day in days], days.dtype)
        weights = self.definition.weights(following).ravel()
        ids, held = np.tile(np.array(self.funds, object), len(days)), weights > 0

        def forms(field: str) -> Iterator[Form]:
            if field == "weight":
                yield Form(weights[held], units=PERCENT)

        status = np.full(held.sum(), MEMBER)
        return Lines(days.repeat(len(self.funds))[held], ids[held], status, forms)

    def estimate(self, found: Disagreement) -> float:
        return super().estimate(found) / len(self.funds) if found.field == "price" else 0.0

    def stated(self, found: Disagreement, every: Sequence[Disagreement]) -> list[ProviderChange]:
        if found.field in self.INPUTS:
            return [self._input(found, every)] if found.subject in self.done.data.series else []
        if found.field in ("basket", "volatility", "exposure"):
            overlay = Overlay(found.field, found.dated, found.ratio)  # type: ignore[arg-type]
            return [entering(found, found.field, None, overlay)]
        return list(self._weights(found, every)) if found.field in ("weight", "shares") else []

    def _input(self, found: Disagreement, every: Sequence[Disagreement]) -> ProviderChange:
        series = self.done.data.series[found.subject]
        value = 1 / found.theirs if found.form == INVERSE else found.theirs
        if found.field == "rate":  # ours may include a spread
            value += latest(series, np.array([found.dated])).item() - found.ours
        alike = [
            each
            for each in every
            if (each.subject, each.dated, each.theirs) == (found.subject, found.dated, found.theirs)
        ]
        change = entering(found, found.field, InputValue(found.subject, found.dated, value))
        code = change.code if found.dated in series.dates else MISSING
        return replace(change, code=code, stated=tuple(dict.fromkeys((found, *alike))))

    def _weights(
        self, found: Disagreement, every: Sequence[Disagreement]
    ) -> Iterator[ProviderChange]:
        """Other target weights: as the file has them, or as its drifted weights imply them."""
        rules = self.definition.rules_on(found.date)
        ours = {each.id: each.weight for each in rules.components}
        own = {e.id: e for e in every if (e.date, e.field) == (found.date, found.field)}
        if found.id not in ours or found.side == "pro-forma":
            return
        lead = max(
            (each for each in own.values() if each.id in ours), key=lambda e: abs(e.ratio - 1)
        )
        ratios = {name: own[name].ratio if name in own else 1.0 for name in ours}
        error = 2 * max(each.error / abs(each.theirs or 1) for each in own.values())
        weights = _implied_weights(ours, ratios, error)
        for since in (None, as_date(found.date)):
            settings = {
                f"components.{place}.weight" + f"@{since}" * bool(since): weight
                for place, weight in enumerate(weights.values(), start=1)
            }
            yield replace(
                entering(lead, "weight"),
                ours=ours[lead.id],
                theirs=weights[lead.id],
                day=since,
                first=None,
                settings=settings,
                stated=(lead,),
                implied=True,
                imprecision=len(ours) * imprecision(lead),
            )

    def inferred(
        self, found: Disagreement, every: Sequence[Disagreement]
    ) -> Iterator[ProviderChange]:
        if found.field != "exposure":
            yield from self.misread(found.subject)
            for need in self.definition.needs().series if found.field in self.STEPS else ():
                yield from self.misread(need.id)
            return
        day = found.date if np.isnat(found.dated) else found.dated
        rules, done = self.definition.rules_on(day), self.done
        row = int(np.searchsorted(done.basket_days, day)) + int(np.isnat(found.dated)) - self.lag
        share = found.error / abs(found.theirs or 1)
        exposure = float(done.risk.target[row]) * found.ratio
        implied = {"max_leverage": exposure}
        if getattr(rules, "fixed_exposure", None):
            implied = {"fixed_exposure": exposure}
        elif abs(exposure / rules.max_leverage - 1) > max(share, _DRIFTS[-1]):
            # An exposure at the cap shows only that the target is high enough.
            implied["vol_target"] = exposure * float(self.volatility[row - rules.vol_lag])
        for name, value in implied.items():
            for since in (None, as_date(day)) if np.isfinite(value) and value > 0 else ():
                # A realised exposure has drifted from its target, and by more at another target.
                errors = (share, *(each for each in _DRIFTS if each > share))
                ours = getattr(rules, name)
                own = (fitted(name, ours, value, error * value, since) for error in errors)
                yield from {each.theirs: each for each in own}.values()

    def ruling(self, found: Disagreement) -> Ruling | None:
        listed = ", ".join(each.id for each in self.definition.rules_on(found.date).components)
        rule = "the basket has the funds that the definition lists"
        return Ruling(rule, self.definition.clause("components"), f"They are {listed}.")
