"""How a methodology declares what it holds, and how a provider's value enters a recalculation."""

import datetime as dt
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, reduce
from typing import Any, ClassVar, Generic, Literal, NamedTuple, Self, TypeAlias, TypeVar

import numpy as np
import pandas as pd

from indexcore.arrays import Dates, Flags, Floats, Integers, Values, as_date
from indexcore.inputs.constituents.statements import Statement
from indexcore.inputs.model import MarketData, Series
from indexcore.methodologies.common.calculation import Calculation
from indexcore.methodologies.common.definition import Definition
from indexcore.methodologies.common.parameters import with_settings

C = TypeVar("C", bound=Calculation[Any])

# "after-close" is the close with the next day's holdings, and "open" the same of the day before.
# "selected" is a pro-forma that leaves out the events since the selection.
Moment: TypeAlias = Literal["close", "after-close", "open", "pro-forma", "selected"]
# How a file's values relate to ours: as they are; by one free factor a day; by the factor of its
# holdings; or by their growth since the file's day before, with or without the first value.
Scale: TypeAlias = Literal["fixed", "free", "holding", "growth", "level"]
Edit: TypeAlias = Callable[[MarketData], MarketData]

MEMBER, OPTIONAL, GONE = range(3)  # a file must, may or must not list a line as held
MEMBERSHIP = "membership"
MISSING = "our-missing-value"


@dataclass(frozen=True, eq=False)
class Form:
    """One way in which a file may state a field, with our value for each line. NaN is unknown."""

    values: Floats
    name: str = ""  # empty for the usual way; any other is logged when a file is read so
    scale: Scale = "fixed"
    units: tuple[float, ...] = (1.0,)  # by which a file may have multiplied the values
    needs_agreement: bool = False  # it is taken only if values agree, not if they are just nearer
    slack: Floats | float = 0.0  # the share by which ours may be off; summed up for "growth"
    per_point: Floats | float = 1.0  # what one point of the underlying price or payment adds
    subjects: Values | None = None  # the series or bond that a value is of, if not the line's own
    dated: Dates | None = None  # the day that a value is of, if not the line's own
    lacking: Flags | None = None  # where NaN means that our data have no value
    filled: Flags | None = None  # where an earlier value stands in for one that they lack
    means: str = ""  # the field that it is, if a column is named after another
    groups: Integers | None = None  # lines that have a free factor of their own


@dataclass(frozen=True, eq=False)
class Lines:
    """What the index holds on some days: a line for each day and constituent, and further ones."""

    days: Dates
    ids: Values
    status: Integers
    forms: Callable[[str], Iterator[Form]]  # of a field, the usual one first
    size: Floats | None = None  # tells bonds with the same terms apart


class Disagreement(NamedTuple):
    """A stated value that is not ours, to its printed digits. Both are in our unit and scale."""

    date: np.datetime64
    side: str
    id: str
    field: str
    ours: float  # for membership: 1 if held, else 0
    theirs: float
    error: float = 0.0  # within this they would agree
    form: str = ""
    subject: str = ""
    dated: np.datetime64 = np.datetime64("NaT", "D")
    per_point: float = 1.0
    holding: float = math.nan  # of a bond that only the provider holds
    source: str = ""
    moment: Moment = "close"
    beside: tuple[str, ...] = ()  # the fields that its file has
    column: str = ""  # the field as the file names it
    filled: bool = False
    shown: float = 1.0  # turns both into what users expect, as a market value into a weight

    @property
    def key(self) -> tuple[np.datetime64, str, str, str]:
        return self.date, self.side, self.id, self.column

    @property
    def ratio(self) -> float:
        return self.theirs / self.ours if self.ours else math.nan

    @property
    def points(self) -> float:
        """The difference in the underlying price or payment."""
        return (self.theirs - self.ours) / self.per_point if self.per_point else math.nan


@dataclass(frozen=True, eq=False)
class Agreed:
    """The stated values of one field that agree with ours."""

    field: str
    form: str
    ids: Values
    subjects: Values
    dates: Dates  # of their lines
    dated: Dates
    since: Dates  # where a value is compared by its growth: the day from which
    ratio: Floats  # theirs over ours
    error: Floats  # of that ratio, from the printed digits


class InputValue(NamedTuple):
    subject: str  # a series, or a bond for its bid
    day: np.datetime64
    value: float


@dataclass(frozen=True, kw_only=True, eq=False)
class ProviderChange:
    """What the provider may have done differently, and how to recalculate with it."""

    code: str
    subject: str
    ours: float | str | bool | None = None
    theirs: float | str | bool | None = None
    day: dt.date | None = None  # of the value or event; None for all days
    first: np.datetime64 | None = None  # the first level that it can move; None for any
    settings: Mapping[str, Any] = field(default_factory=dict)
    inputs: tuple[InputValue, ...] = ()
    edit: Edit | None = None
    overlays: tuple[Any, ...] = ()  # values that are no inputs; only their methodology reads them
    stated: tuple[Disagreement, ...] = ()  # those whose value it takes; none if it is inferred
    implied: bool = False  # `theirs` is worked out from other values
    choices: float = 1.0  # how many like it could have been fitted to the same values
    imprecision: float = 0.0  # the share of the change that the printed digits leave open

    @property
    def is_inferred(self) -> bool:
        return self.implied or not self.stated


@dataclass(frozen=True, kw_only=True, eq=False)
class Levels(Calculation[Definition]):
    """A history's levels, without its workings."""

    growth_of_the_first: Floats
    bound: Floats | None = None

    @classmethod
    def like(cls, done: Calculation[Any], unrounded: Floats, bound: Floats | None) -> "Levels":
        return cls(
            definition=done.definition,
            data=done.data,
            end=done.end,
            days=done.days,
            unrounded=unrounded,
            log=(),
            growth_of_the_first=done.sensitivity,
            bound=bound,
        )

    @property
    def sensitivity(self) -> Floats:
        return self.growth_of_the_first

    @property
    def daily_bound(self) -> Floats | None:
        return self.bound


class Pinned(NamedTuple):
    """The levels with stated values in place of those that an anchor leaves uncertain."""

    levels: Levels
    fields: tuple[str, ...]  # that are taken as given
    days: Dates  # whose bound they narrow


class Ruling(NamedTuple):
    """Why our selection takes a constituent or leaves it out."""

    rule: str
    clause: str
    datum: str


class Holdings(Generic[C]):
    """An index's lines and levels after some changes. As it is, it compares the input series."""

    INPUTS: ClassVar[tuple[str, ...]] = ("fx", "price", "rate")
    STEPS: ClassVar[tuple[str, ...]] = (MEMBERSHIP,)  # the fields that follow, in their order
    NAMES: ClassVar[Mapping[str, str]] = {}  # of fields that this kind of index calls otherwise
    CLAUSES: ClassVar[Mapping[str, str]] = {}  # for a field, the topic of its clause
    # A day's file settles the level if it has a field of each of these.
    SETTLING: ClassVar[tuple[tuple[str, ...], ...]] = (("price",),)
    HAS_OPENING: ClassVar[bool] = False  # its opening files differ from the closing ones

    def __init__(
        self,
        original: C,
        since: np.datetime64,
        calculate: Callable[[Any, MarketData, dt.date | None], Any],
        changes: tuple[ProviderChange, ...] = (),
    ) -> None:
        """No line is asked for of a day before `since`."""
        self.original, self.since, self._calculate, self.changes = (
            original,
            since,
            calculate,
            changes,
        )

    def after(self, change: ProviderChange) -> Self:
        """`change.edit` must include its `inputs`."""
        return type(self)(self.original, self.since, self._calculate, (*self.changes, change))

    @cached_property
    def settings(self) -> dict[str, Any]:
        return {name: value for each in self.changes for name, value in each.settings.items()}

    @cached_property
    def definition(self) -> Any:
        return with_settings(self.original.definition, self.settings)

    def edited(self, data: MarketData) -> MarketData:
        return reduce(
            lambda so_far, each: each.edit(so_far) if each.edit else so_far, self.changes, data
        )

    @cached_property
    def overlays(self) -> list[Any]:
        return [overlay for each in self.changes for overlay in each.overlays]

    @property
    def needs_recalculating(self) -> bool:
        return any(each.settings or each.edit for each in self.changes)

    @cached_property
    def done(self) -> C:
        """The calculation with the changed inputs and settings, but without the overlays."""
        if not self.needs_recalculating:
            return self.original
        done: C = self._calculate(
            self.definition, self.edited(self.original.data), self.original.end
        )
        return done

    @cached_property
    def levels(self) -> Calculation[Any]:
        return self.done

    def pinned(self, agreed: Sequence[Agreed], levels: Series | None) -> Pinned | None:
        """None unless an anchor leaves something uncertain that these values settle."""
        return None

    def terms(self) -> pd.DataFrame | None:
        """The `country`, `coupon` and `maturity` of every known bond, by ISIN."""
        return None

    def completed(self, statement: Statement) -> Statement:
        """With the fields that can be worked out from those that it has."""
        return statement

    def lines(self, days: Dates, moment: Moment) -> Lines:
        """Of those among the ascending `days` that the calculation covers."""
        series = self.done.data.series
        needs = [each for each in self.done.needs.series if each.id in series]
        days = days[(days <= self.done.days[-1]) & (moment == "close")]
        ids = np.array([each.id for each in needs], object)

        def forms(name: str) -> Iterator[Form]:
            values = np.full((len(days), len(needs)), np.nan)
            for at, need in enumerate(needs):
                if need.kind == name:
                    values[:, at] = latest(series[need.id], days)
            yield Form(values.ravel())

        status = np.full(len(days) * len(ids), OPTIONAL)
        return Lines(days.repeat(len(ids)), np.tile(ids, len(days)), status, forms)

    def estimate(self, found: Disagreement) -> float:
        """Roughly what an input's difference adds to its own day's level, in points."""
        return 0.0 if math.isnan(found.ratio) else (found.ratio - 1) * self.original.unrounded[-1]

    def stated(self, found: Disagreement, every: Sequence[Disagreement]) -> list[ProviderChange]:
        """The ways in which the provider's value can enter as it is, the likeliest first."""
        if found.field not in self.INPUTS:
            return []
        return [entering(found, found.field, InputValue(found.subject, found.dated, found.theirs))]

    def inferred(
        self, found: Disagreement, every: Sequence[Disagreement]
    ) -> Iterator[ProviderChange]:
        """What else may lie behind it, apart from another setting. The likeliest comes first."""
        if found.field in self.INPUTS:
            yield from self.misread(found.subject)

    def unseen(self, day: np.datetime64, gap: float) -> Iterator[ProviderChange]:
        """What may put a day's official level `gap` above ours, and not show in the file."""
        for need in self.done.needs.series:
            yield from self.misread(need.id)

    def misread(self, name: str) -> Iterator[ProviderChange]:
        """A whole series in another unit, or quoted the other way round."""
        kinds = {need.id: need.kind for need in self.done.needs.series}
        if kinds.get(name, "price") == "price" or name not in self.original.data.series:
            return

        def edit(data: MarketData) -> MarketData:
            series = data.series[name]
            values = series.values * 100 if kinds[name] == "rate" else 1 / series.values
            return replace(data, series={**data.series, name: replace(series, values=values)})

        yield ProviderChange(
            code="other-unit" if kinds[name] == "rate" else "inverted-series",
            subject=name,
            edit=edit,
        )

    def ruling(self, found: Disagreement) -> Ruling | None:
        """For a constituent that only one side holds."""
        return None


def entering(
    found: Disagreement, field: str, value: InputValue | None = None, *overlays: Any
) -> ProviderChange:
    """The change that takes one stated value, as an input or as overlays."""
    shown = found.shown if field == found.field else 1.0
    return ProviderChange(
        code=MISSING if found.filled or math.isnan(found.ours) else code_of(field),
        subject=found.subject,
        ours=None if math.isnan(found.ours) else found.ours * shown,
        theirs=found.theirs * shown,
        day=as_date(found.date if np.isnat(found.dated) else found.dated),
        first=found.dated,
        inputs=(value,) if value else (),
        overlays=overlays,
        stated=(found,),
        imprecision=imprecision(found),
    )


def code_of(field: str) -> str:
    return f"other-{field.replace('_', '-')}"


def imprecision(found: Disagreement) -> float:
    if found.field == MEMBERSHIP:
        return found.error / found.holding if found.holding > 0 else 0.0
    return 0.0 if math.isnan(found.ours) else min(found.error / abs(found.theirs - found.ours), 1.0)


def latest(series: Series, days: Dates) -> Floats:
    """Each day's value, or else the latest earlier one."""
    return np.append(np.nan, series.values)[np.searchsorted(series.dates, days, side="right")]


def simplest(value: float, error: float) -> tuple[float, float]:
    """The number with the fewest digits within `error` of a value, and the step of its last."""
    size = math.floor(math.log10(abs(value))) if value and math.isfinite(value) else 0
    for digits in range(12):
        if abs((rounded := round(value, digits - size)) - value) <= error:
            return rounded, 10.0 ** (size - digits)
    return value, 10.0 ** (size - 12)


def fitted(
    name: str, ours: float, value: float, error: float, since: dt.date | None
) -> ProviderChange:
    """A parameter's value as the file implies it. A round one is evidence, and any other is not."""
    theirs, step = simplest(value, error)
    return ProviderChange(
        code="amendment" if since else "parameter",
        subject=name,
        ours=ours,
        theirs=theirs,
        day=since,
        settings={f"{name}@{since}" if since else name: theirs},
        implied=True,
        choices=max(2 * abs(theirs - ours) / step, 1.0),
    )
