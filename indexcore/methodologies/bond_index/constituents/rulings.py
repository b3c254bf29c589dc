"""Why a selection takes a bond or leaves it out: the rule, its clause and the deciding datum."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

from indexcore.arrays import as_days
from indexcore.methodologies.bond_index import exclusions
from indexcore.methodologies.bond_index.data.lookups import date_of
from indexcore.methodologies.bond_index.holdings.composition import Composition
from indexcore.methodologies.bond_index.method import Method
from indexcore.methodologies.common.holdings import Ruling


@dataclass(frozen=True)
class Judged:
    """One bond at one selection, as the data had it."""

    method: Method[Any]
    composition: Composition
    bond: int  # −1 if the data do not know it

    @property
    def rules(self) -> Any:
        return self.method.definition

    @property
    def selected_on(self) -> int:
        return self.composition.rebalance.selection_day

    def term(self, name: str) -> Any:
        value = self.method.universe.table[name].iloc[self.bond]
        return as_days(value) if name in ("maturity", "issue_date") else value

    @property
    def amount(self) -> str:
        amount = self.composition.choice.amounts[self.bond]
        return f"Its amount outstanding on {date_of(self.selected_on)} is {amount:,.0f}"

    def latest_event(self, until: int) -> str:
        events = self.method.universe.events.between(0, until)
        own = [each for each in events if self.bond in (each.bond, each.new)]
        if not own:
            return ""
        isin = self.method.universe.isin[own[-1].bond]
        return f"The events have a {own[-1].kind} of {isin} on {date_of(own[-1].day)}"

    def latest_bid(self) -> str:
        quotes = self.method.market.quotes
        row = quotes.rows(np.array([self.selected_on]), np.array([self.bond])).item()
        if row < 0:
            return f"It has no bid up to {date_of(self.selected_on)}"
        return (
            f"Its latest bid is of {date_of(quotes.day[row])}, and one may be at most "
            f"{self.rules.max_price_age} days old on {date_of(self.selected_on)}"
        )


# For each reason of the selection: the parameter whose clause it has, and the datum.
Rules: TypeAlias = Mapping[str, tuple[str, Callable[[Judged], str]]]


def _event(judged: Judged) -> str:
    return judged.latest_event(judged.selected_on)


SHARED: Rules = {
    exclusions.BOND_TYPE: (
        "bond_types",
        lambda j: f"Its type is {j.term('type')}, and not {' or '.join(j.rules.bond_types)}",
    ),
    exclusions.ISSUER_TYPE: (
        "issuer_types",
        lambda j: (
            f"Its issuer is {j.term('issuer_type')}, and not {' or '.join(j.rules.issuer_types)}"
        ),
    ),
    exclusions.NOT_ISSUED: (
        "selection",
        lambda j: (
            f"It is issued on {j.term('issue_date')}, and selected on {date_of(j.selected_on)}"
        ),
    ),
    exclusions.MATURED: ("selection", lambda j: f"It matures on {j.term('maturity')}"),
    exclusions.GONE: ("events", _event),
    exclusions.IN_DEFAULT: ("events", _event),
    exclusions.TRADING_FLAT: ("events", _event),
    exclusions.NOTHING_OUTSTANDING: ("selection", lambda j: j.amount),
    exclusions.NO_PRICE: ("max_price_age", Judged.latest_bid),
    exclusions.NO_AMOUNT: (
        "selection",
        lambda j: f"The amounts have no row up to {date_of(j.selected_on)}",
    ),
}


def ruling(
    judged: Judged,
    held_on: int | None,
    own: Rules,
    later: Callable[[Judged], tuple[str, str] | None],
) -> Ruling:
    """`later` knows the rules that choose among the eligible bonds."""
    rules, composition = judged.rules, judged.composition
    if judged.bond < 0:
        return Ruling(
            "not in the bonds table", rules.clause("selection"), "Our data do not have it."
        )
    until = composition.rebalance.rebalance_day if held_on is None else held_on
    event = judged.latest_event(until)
    if event != judged.latest_event(judged.selected_on):
        return Ruling("an event after the Selection Day", rules.clause("events"), f"{event}.")
    verdicts = composition.choice.verdicts
    reason = verdicts.reasons[verdicts.codes[judged.bond]]
    if known := {**SHARED, **own}.get(reason):
        return Ruling(reason, rules.clause(known[0]), f"{known[1](judged)}.")
    topic, datum = later(judged) or ("selection", "")
    terms = f"{judged.amount}, and it matures on {judged.term('maturity')}."
    return Ruling(reason, rules.clause(topic), f"{datum}. {terms}" if datum else terms)
