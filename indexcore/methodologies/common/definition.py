"""What every index definition holds. A methodology adds its own parameters in a subclass."""

import datetime as dt
from collections.abc import Mapping
from typing import Annotated, Any, ClassVar, Literal, Self, TypeAlias

import numpy as np
from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    SerializerFunctionWrapHandler,
    ValidationError,
    field_validator,
    model_serializer,
    model_validator,
)

from indexcore.arrays import Dates, Day, Floats, Integers, as_date, as_day, as_days
from indexcore.calendars import Calendar, known_market
from indexcore.formulas.rounding import round_one
from indexcore.inputs.model import Needs
from indexcore.methodologies.common import dotted
from indexcore.methodologies.common.wording import faults

FORMAT = 1

_OF_ONE_SERIES = ("name", "aliases", "successor")  # which another `id` does not inherit


def parameter(
    description: str,
    default: Any = ...,
    *,
    unit: str = "",
    live: bool | Literal["in part"] = False,
    **limits: Any,
) -> Any:
    """A field that `show`, `--set` and the Parameters sheet know.

    A `live` parameter is a named cell that the workbook's formulas read; the others decide which
    rows and columns there are. One that is live "in part" also has a bearing on values that the
    workbook takes from the core. The unit "%" marks a fraction, shown as a percentage.
    """
    marks: dict[str, Any] = {"unit": unit, "live": live}
    return Field(default, description=description, json_schema_extra=marks, **limits)


def _not_a_number(value: Any) -> Any:
    # pydantic would take a number for a Unix time.
    if isinstance(value, int | float) or (isinstance(value, str) and value.isdigit()):
        raise ValueError("write a date as YYYY-MM-DD")
    return value


Market: TypeAlias = Annotated[str, AfterValidator(known_market)]
Date: TypeAlias = Annotated[dt.date, BeforeValidator(_not_a_number)]


class Model(BaseModel):
    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True, validate_default=True
    )


class Reading(Model):
    """How a silent or contradictory clause is read."""

    point: str
    text: str
    clause: str = ""
    parameter: str = ""  # the parameter that chooses among the alternatives
    alternatives: tuple[str, ...] = ()  # values to try, where the parameter has no fixed choices


class Anchor(Model):
    """A known level of the index, from which its history is continued."""

    date: Date = parameter("Day of the known level from which the history is continued")
    level: float = parameter("The known level", unit="points", live=True, gt=0)
    # Where the unrounded level lies, if more is known of it than its published digits.
    lowest: float | None = None
    highest: float | None = None

    @property
    def is_published(self) -> bool:
        return self.lowest is None or self.highest is None

    def interval(self, decimals: int) -> tuple[float, float]:
        """The unrounded levels that the anchor may stand for."""
        if self.lowest is not None and self.highest is not None:
            return self.lowest, self.highest
        published, half = round_one(self.level, decimals), 10.0**-decimals / 2
        return published - half, published + half


class Amendment(Model):
    """Parameters that change. They hold for the return into the day `since`, and from then on.

    In a definition it is one table, of `from` and the parameters.
    """

    since: Date = Field(alias="from")
    changes: dict[str, Any]  # by dotted name; "" takes a value away

    @model_validator(mode="before")
    @classmethod
    def _from_one_table(cls, table: Any) -> Any:
        if not isinstance(table, Mapping):
            return table
        changes = dict(dotted.flattened(table))
        since = {"from": changes.pop("from")} if "from" in changes else {}
        if not changes:
            raise ValueError("it names no parameter that changes")
        return {**since, "changes": changes}

    @model_serializer
    def _as_one_table(self) -> dict[str, Any]:
        return {"from": self.since, **self.changes}

    def touches(self, name: str) -> bool:
        """Whether it sets that parameter, a part of it, or the table or list that holds it."""
        return any(dotted.is_within(name, k) or dotted.is_within(k, name) for k in self.changes)

    def applied_to(self, rules: BaseModel) -> dict[str, Any]:
        """The content of the `rules` after it."""
        content = rules.model_dump()
        # A whole list comes before its entries, and a series' id before what describes it.
        for name in sorted(self.changes, key=lambda n: (n.count("."), not n.endswith(".id"))):
            value, (table, _, key) = self.changes[name], name.rpartition(".")
            if key == "id" and dotted.value_at(content, name) != value:
                for part in _OF_ONE_SERIES:
                    content = dotted.replaced(content, f"{table}.{part}", dotted.ABSENT)
            if value == "":  # a parameter is emptied, since without it a default would apply
                value = dotted.ABSENT if isinstance(vars(rules).get(table), dict) else None
            content = dotted.replaced(content, name, value)
        return content


class Definition(Model):
    """Its fields are the rules before any amendment. `rules_on` gives those of a day."""

    AMENDABLE: ClassVar[tuple[str, ...]] = ()  # a table's or list's name covers all that it holds

    format: Literal[1]
    methodology: str
    ticker: str = Field(min_length=1)
    name: str = Field(min_length=1)
    isin: str = ""
    currency: str = parameter("Currency of the index", pattern="^[A-Z]{3}$")
    guideline: str = ""
    live_date: Date | None = None  # earlier levels are back-tested
    clauses: dict[str, str] = {}  # parameter or step of the calculation → clause
    readings: tuple[Reading, ...] = ()

    start_date: Date = parameter("First day of the index")
    start_level: float = parameter("Level on the first day", unit="points", live=True, gt=0)
    anchor: Anchor | None = parameter("Known level", None, unit="table")
    decimals: int = parameter("Decimals of the published level", 2, live=True, ge=0, le=10)
    carry: Literal["unrounded", "rounded"] = parameter(
        "Level carried to the next day", "unrounded", live=True
    )
    max_stale_days: int = parameter(
        "Greatest age of a fixing that stands in for a missing one", 10, unit="calendar days", ge=0
    )
    calendars: tuple[Market, ...] = parameter("Markets that must all be open", min_length=1)
    extra_holidays: tuple[Date, ...] = parameter("Further days without a level", ())
    extra_business_days: tuple[Date, ...] = parameter("Holidays that count as open", ())
    amendments: tuple[Amendment, ...] = ()  # by date, one for each

    @classmethod
    def unused(cls, content: Mapping[str, Any]) -> dict[str, str]:
        """The keys that the choices in `content` leave without effect, each with that choice."""
        return {}

    @model_validator(mode="before")
    @classmethod
    def _nothing_without_effect(cls, content: Any) -> Any:
        if isinstance(content, Mapping):
            for key, choice in cls.unused(content).items():
                if content.get(key) is not None:
                    raise ValueError(f"{key} has no effect with {choice}. Remove one of the two")
        return content

    @model_serializer(mode="wrap")
    def _only_what_is_used(self, handler: SerializerFunctionWrapHandler) -> dict[str, Any]:
        content: dict[str, Any] = handler(self)
        left_out = [*self.unused(content), *([] if self.amendments else ["amendments"])]
        return {key: value for key, value in content.items() if key not in left_out}

    @field_validator("amendments")
    @classmethod
    def _one_for_each_date(cls, amendments: tuple[Amendment, ...]) -> tuple[Amendment, ...]:
        tables: dict[dt.date, dict[str, Any]] = {}
        for each in sorted(amendments, key=lambda amendment: amendment.since):
            table = tables.setdefault(each.since, {"from": each.since})
            if twice := [name for name in table if each.touches(name)]:
                raise ValueError(f"two of them set {twice[0]} from {each.since}. Keep one")
            table.update(each.changes)
        return tuple(map(Amendment.model_validate, tables.values()))

    @model_validator(mode="after")
    def _amendments_can_be_followed(self) -> Self:
        for each in self.amendments:
            for name in each.changes:
                if not any(dotted.is_within(name, allowed) for allowed in self.AMENDABLE):
                    known = name.partition(".")[0] in type(self).model_fields
                    raise ValueError(
                        f"the amendment from {each.since} sets {name}, which "
                        f"{'cannot change from a date' if known else 'is not a parameter'}. "
                        f"An amendment can set: {', '.join(self.AMENDABLE) or 'nothing'}"
                    )
        periods = self.periods()
        for each, before, after in zip(self.amendments, periods, periods[1:], strict=False):
            if reason := before.obstacle_to(after, each):
                raise ValueError(f"the amendment from {each.since}: {reason}")
        return self

    def obstacle_to(self, amended: Self, amendment: Amendment) -> str:
        """Why the methodology cannot go from these rules to the `amended` ones, if it cannot."""
        return ""

    def periods(self) -> tuple[Self, ...]:
        """The rules before the first amendment and after each, as definitions without any."""
        if not self.amendments:
            return (self,)
        periods = [self.model_copy(update={"amendments": ()})]
        for each in self.amendments:
            try:
                periods.append(self.model_validate(each.applied_to(periods[-1])))
            except ValueError as error:
                reason = faults(error) if isinstance(error, ValidationError) else error
                raise ValueError(f"the amendment from {each.since}: {reason}") from None
        return tuple(periods)

    def period_of(self, days: Dates) -> Integers:
        """For each day, the position in `periods` of the rules for the return into it."""
        if not self.amendments:
            return np.zeros(len(days), dtype=np.int64)
        since = as_days([each.since for each in self.amendments])
        return np.searchsorted(since, days, side="right").astype(np.int64)

    def rules_on(self, day: Day) -> Self:
        """The rules for the return into `day`."""
        date = as_date(as_day(day))
        return self.periods()[sum(each.since <= date for each in self.amendments)]

    def as_amended_by(self, day: dt.date) -> Self:
        """Without the amendments that begin after `day`."""
        begun = tuple(each for each in self.amendments if each.since <= day)
        return self.model_copy(update={"amendments": begun})

    def in_force(self, name: str, days: Dates) -> Floats:
        """A numeric parameter for the return into each day; zero where it is not set."""
        values = []
        for rules in self.periods():
            value: Any = rules
            for key in name.split("."):
                value = value[key] if isinstance(value, dict) else getattr(value, key)
            values.append(value or 0.0)
        if len(values) == 1:
            return np.full(len(days), values[0], dtype=float)
        return np.array(values, dtype=float)[self.period_of(days)]

    def is_amended(self, name: str) -> bool:
        return any(each.touches(name) for each in self.amendments)

    @model_validator(mode="after")
    def _anchor_within_the_history(self) -> Self:
        if self.anchor and self.anchor.date < self.start_date:
            raise ValueError(
                f"the anchor, {self.anchor.date}, lies before the index's start, "
                f"{self.start_date}. Choose a later anchor"
            )
        return self

    @property
    def first_date(self) -> dt.date:
        """Where this history begins: at the anchor, or else at the index's start."""
        return self.anchor.date if self.anchor else self.start_date

    @property
    def first_level(self) -> float:
        return self.anchor.level if self.anchor else self.start_level

    @property
    def first_date_name(self) -> str:
        """The parameter that sets `first_date`, for messages."""
        return "anchor.date" if self.anchor else "start_date"

    def calendar(self) -> Calendar:
        return Calendar(self.calendars, self.extra_holidays, self.extra_business_days)

    def needs(self) -> Needs:
        """The series and tables that the index is calculated from."""
        raise NotImplementedError

    def aliases(self) -> tuple[str, ...]:
        """What vendors call the index: its ISIN, RIC, Bloomberg ticker and name."""
        names = self.isin, f".{self.ticker}", f"{self.ticker} Index", self.name
        return tuple(filter(None, names))

    def clause(self, topic: str) -> str:
        return self.clauses.get(topic, "")
