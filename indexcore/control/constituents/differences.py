"""A value on which we and the provider, or a second source, differ."""

import datetime as dt
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from indexcore.arrays import as_date
from indexcore.control.constituents.roots import Root
from indexcore.control.findings import as_value
from indexcore.inputs.constituents.statements import CASH, INDEX
from indexcore.methodologies.common.holdings import MEMBERSHIP, Disagreement, Holdings

SECOND_SOURCE, PRO_FORMA = "second-source", "pro-forma"
BUSINESS_DAY, LEVEL = "business_day", "level"


@dataclass(frozen=True)
class Difference:
    """Both values are in our unit and scale. Effects are our level less that with their value."""

    date: dt.date
    id: str  # an ISIN, a series, "CASH", or the ticker for the index's own steps
    field: str
    ours: float | bool | str | None  # for membership: whether it is held
    theirs: float | bool | str | None
    effect: float  # in points, on the day of the gap
    largest_effect: float | None  # on any day; None if it could not be worked out
    is_break: bool
    side: str  # "closing", "opening", "daily", "pro-forma" or "second-source"
    source: str = ""
    clause: str = ""
    echoes: int = 0  # other values that differ only because of it
    form: str = ""  # how the file states the field, if not in the usual way
    rule: str | None = None  # this and the next: why our selection has it or lacks it
    datum: str | None = None
    second_source: str | None = None  # whose value that has: "ours", "theirs" or "neither"

    def as_dict(self) -> dict[str, Any]:
        return {**asdict(self), "date": self.date.isoformat()}

    @classmethod
    def from_dict(cls, fields: Mapping[str, Any]) -> "Difference":
        return cls(**{**fields, "date": dt.date.fromisoformat(fields["date"])})


def differences_of(
    root: Root, holdings: Holdings[Any], gap_day: np.datetime64 | None, tolerance: float
) -> list[Difference]:
    """Where several values entered together, their estimates share out the effect."""
    effect, largest = effects_of(root, gap_day)
    own = np.array(
        [-holdings.estimate(each) for each in root.leads] if len(root.leads) > 1 else [0.0]
    )
    own = np.nan_to_num(own) * [each.side != PRO_FORMA for each in root.leads]
    on_the_day = own * np.array([each.dated == gap_day for each in root.leads])
    sizes = np.abs(on_the_day if on_the_day.any() else own) + 1e-300
    effects = on_the_day + (effect - on_the_day.sum()) * sizes / sizes.sum()
    largests = (
        np.where(np.abs(own) > np.abs(effects), own, effects) if own.any() else [largest] * len(own)
    )
    echoes = np.diff(np.rint(np.linspace(0, len(root.echoes), len(root.leads) + 1)))
    last = holdings.original.days[-1]
    leads = [
        _difference(
            lead, holdings, share, size if lead.date <= last else None, tolerance, int(count)
        )
        for lead, share, size, count in zip(root.leads, effects, largests, echoes, strict=True)
    ]
    # Each bond that only one side has is listed with our rule, even where another displaced it.
    listed = {each.id for each in root.leads if each.field == MEMBERSHIP}
    displaced = {e.id: e for e in root.echoes[::-1] if e.field == MEMBERSHIP and e.id not in listed}
    return leads + [
        replace(_difference(each, holdings, 0.0, None, tolerance, 0), is_break=leads[0].is_break)
        for each in displaced.values()
    ]


def effects_of(root: Root, gap_day: np.datetime64 | None) -> tuple[float, float | None]:
    """On the day of the gap, and the largest on any day."""
    if root.trial is None:
        return 0.0, None
    days, moves = root.trial.moves
    return float(moves[days == gap_day].sum()), float(moves[np.argmax(np.abs(moves))])


def _difference(
    found: Disagreement,
    holdings: Holdings[Any],
    effect: float,
    largest: float | None,
    tolerance: float,
    echoes: int,
) -> Difference:
    rules = holdings.original.definition
    is_yes_or_no = found.field in (MEMBERSHIP, BUSINESS_DAY)
    ours, theirs = (
        bool(v) if is_yes_or_no else as_value(v * found.shown) for v in (found.ours, found.theirs)
    )
    ruling = holdings.ruling(found) if found.field == MEMBERSHIP else None
    topic = holdings.CLAUSES.get(found.field, "calendars" if is_yes_or_no else found.field)
    if found.side == PRO_FORMA or found.field == BUSINESS_DAY:
        largest = None
    return Difference(
        date=as_date(found.date),
        id={INDEX: rules.ticker, "": rules.ticker, CASH: "CASH"}.get(found.subject, found.subject),
        field="cash" if found.id == CASH else holdings.NAMES.get(found.field, found.field),
        ours=ours,
        theirs=theirs,
        effect=as_value(effect) or 0.0,
        largest_effect=largest and as_value(largest),
        is_break=found.side != SECOND_SOURCE
        and (not tolerance or largest is None or abs(largest) > tolerance),
        side=found.side,
        source=found.source,
        clause=ruling.clause if ruling else rules.clause(topic) or rules.clause("level"),
        echoes=echoes,
        form=found.form,
        rule=ruling.rule if ruling else None,
        datum=ruling.datum if ruling else None,
    )
