"""Exit status 0 means that every day since the desk began is confirmed or accepted, and no less.

A model that knows every true level follows a desk through whatever can happen to it.
"""

import datetime as dt
from dataclasses import dataclass, field

import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, rule, run_state_machine_as_test

import indexcore
from indexcore.control.findings import Findings
from tests.desk.small import DAYS, FIRST, TRUE, SmallDesk

ANCHOR = DAYS[FIRST + 2]  # never at fault, so that an anchored replica has the true levels too
tickers = st.sampled_from(["AAA", "BBB"])
ages = st.integers(0, 5)


@dataclass
class Model:
    confirmed: set = field(default_factory=set)
    breaks: dict = field(default_factory=dict)  # day → the tolerance that it must match within
    accepted: dict = field(default_factory=dict)  # day → the official level, or None
    seen: dict = field(default_factory=dict)
    until: dt.date = DAYS[FIRST]

    def check(self, today, navs, official, entry):
        self.until, tolerance = today, entry.get("tolerance", 0)
        for day in self.days():
            level, was = official.get(day), self.seen.get(day)
            self.seen[day] = level
            if level is None:
                continue
            if day <= entry.get("anchor", dt.date.min):
                self.confirmed -= {day} if level != was else set()
                continue
            gap = round(abs(navs[day] - level), 2)
            if gap <= self.breaks.get(day, tolerance) and gap <= tolerance:
                self.confirmed.add(day)
                self.breaks.pop(day, None)
            elif gap > tolerance:
                self.confirmed.discard(day)
                if self.accepted.get(day) == level:
                    self.breaks.pop(day, None)
                else:
                    self.breaks[day] = min(tolerance, self.breaks.get(day, tolerance))

    def days(self):
        return DAYS[FIRST : DAYS.index(self.until) + 1]

    def owed(self):
        return {*self.breaks, *(set(self.days()) - self.confirmed - set(self.accepted))}


class Mornings(RuleBasedStateMachine):
    def __init__(self, folder):
        super().__init__()
        self.desk = SmallDesk(folder, "AAA", "BBB")
        self.models = {"AAA": Model(), "BBB": Model()}
        self.entries, self.at = dict(self.desk.entries), FIRST
        self.listed = set()
        self.run_a_morning(0)
        self.at += 3  # two mornings are skipped

    def day(self, age):
        day = DAYS[max(self.at + 1 - age, FIRST)]
        return DAYS[FIRST + 1] if day == ANCHOR else day

    def error(self, day, size):
        """Neighbouring days get opposite signs, so that no error looks like one carried on."""
        return size * (-1) ** DAYS.index(day)

    @rule(ticker=tickers, age=ages, size=st.sampled_from([0, 0, 0.03, 4, 25]))
    def publish_a_level(self, ticker, age, size):
        day = self.day(age)
        self.desk.official[ticker][day] = round(TRUE[day] + self.error(day, size), 2)

    @rule(ticker=tickers, age=ages)
    def withhold_a_level(self, ticker, age):
        self.desk.official[ticker].pop(self.day(age), None)

    @rule(age=ages, size=st.sampled_from([0, 0, 1.5]))
    def revise_the_nav(self, age, size):
        day = self.day(age)
        self.desk.navs[day] = round(TRUE[day] - self.error(day, size), 2)

    @rule(ticker=tickers, edit=st.sampled_from(["tolerance", "anchor", "path"]))
    def edit_an_entry(self, ticker, edit):
        entry = self.entries[ticker]
        if edit == "path":
            entry["official"] = f"moved {entry['official']}"
        elif entry.pop(edit, None) is None:
            entry[edit] = 0.05 if edit == "tolerance" else ANCHOR

    @rule()
    def drop_or_restore_an_index(self):
        if self.desk.entries.pop("BBB", None) is None:
            self.desk.entries["BBB"] = self.entries["BBB"]

    @rule(count=st.integers(1, 9))
    def accept(self, count):
        for each in [each for each in self.desk.exceptions() if each["fails"]][:count]:
            self.desk.accept(each["id"], continues="returns")
            model, day = self.models[each["index"]], dt.date.fromisoformat(each["date"])
            model.accepted[day] = each["official"] if each["kind"] == "break" else None
            model.breaks.pop(day, None)
        self.compare_the_register()

    @rule(ticker=tickers)
    def withdraw_an_acceptance(self, ticker):
        """Of a missing level, for which the model need not know whether its day was a break."""
        model = self.models[ticker]
        for day in [day for day, level in model.accepted.items() if level is None][:1]:
            if day not in model.confirmed:
                self.desk.accept(ticker, day, withdraw=True)
                del model.accepted[day]

    @rule(days=st.sampled_from([0, 1, 1, 2]))
    def run_a_morning(self, days):
        self.at = min(self.at + days, len(DAYS) - 2)
        desk, today = self.desk, DAYS[self.at]
        passed = desk.passes(today)
        is_waiting = False
        for ticker in self.listed - desk.entries.keys():  # the days that were skipped stay owed
            self.models[ticker].until = max(self.models[ticker].until, DAYS[self.at - 1])
        self.listed = set(desk.entries)
        for ticker, entry in desk.entries.items():
            model = self.models[ticker]
            model.check(today, desk.navs, desk.official[ticker], entry)
            # Files that have lost the day itself are awaited, though it was confirmed before.
            is_waiting |= today not in desk.official[ticker] and today not in model.accepted
        assert passed == (not is_waiting and not any(m.owed() for m in self.models.values()))
        self.compare_the_register()

    @rule(days=st.sampled_from([0, 1]))
    def run_another_morning(self, days):
        """A second rule for it makes mornings as common as faults."""
        self.run_a_morning(days)

    def compare_the_register(self):
        owed = {(ticker, day) for ticker, model in self.models.items() for day in model.owed()}
        assert {each[:2] for each in self.desk.failing()} == owed

    def teardown(self):
        again = indexcore.replay(self.desk.folder, self.desk.last.run)
        assert again.as_dict() == self.desk.last.as_dict() | {"departures": []}


@pytest.mark.slow
def test_no_false_assurance_and_no_false_alarm(tmp_path_factory, monkeypatch):
    monkeypatch.setattr("indexcore.control.verdict.diagnose", lambda found, **_: Findings(found))
    run_state_machine_as_test(
        lambda: Mornings(tmp_path_factory.mktemp("desk")),
        settings=settings(max_examples=40, stateful_step_count=30, phases=[Phase.generate]),
    )
