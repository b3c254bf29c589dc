"""A period of a desk for whoever oversees it: the levels, exceptions, decisions and signatures."""

import datetime as dt
import json
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal, NamedTuple, TypeAlias, get_args

from indexcore.desk.decisions.four_eyes import refuse_forged
from indexcore.desk.journal.database import JournalFile, from_iso
from indexcore.desk.journal.decisions import Decision, in_force, read_decisions
from indexcore.desk.journal.feeds import every_revision
from indexcore.desk.journal.proposals import Proposal, read_proposals
from indexcore.desk.journal.register import ExceptionRecord
from indexcore.desk.journal.runs import Run, read_runs
from indexcore.desk.journal.sign_offs import read_sign_offs
from indexcore.desk.register.coverage import CONFIRMED, HELD
from indexcore.desk.register.settling import read_accounts
from indexcore.desk.register.standing import Standing, read_standing
from indexcore.desk.superseding import superseded

Fate: TypeAlias = Literal["on time", "later", "accepted", "open"]
FATES: tuple[Fate, ...] = get_args(Fate)

_BY_MARK: dict[str, Fate] = {CONFIRMED: "later", HELD: "open"}


class Day(NamedTuple):
    date: dt.date
    levels: Counter[Fate]
    runs: Sequence[int]
    signers: dict[str, str]  # by role, of the day's last report that anyone signed
    lacks: str  # why it is not signed off; empty if it is


@dataclass(frozen=True)
class OversightPeriod:
    first: dt.date
    last: dt.date
    days: Sequence[Day]
    standing: Standing  # the exceptions that were open at some time in the period
    revisions: Sequence[tuple[Any, ...]]  # run, source, series, date, was, now
    decisions: Sequence[Decision]
    proposals: Sequence[Proposal]  # other than the decisions that they led to
    simulated: bool
    run_days: Mapping[int, dt.date]

    @property
    def levels(self) -> Counter[Fate]:
        return sum((each.levels for each in self.days), Counter[Fate]())

    def age(self, exception: ExceptionRecord) -> int:
        """In calendar days. That of a closed one ends with the day that the desk was then on."""
        if exception.state == "open":
            return self.standing.age(exception)
        return max((_closed_on(exception, self.run_days) - exception.date).days, 0)


def _closed_on(exception: ExceptionRecord, run_days: Mapping[int, dt.date]) -> dt.date:
    last_run = exception.closed_run - (exception.state == "accepted")
    return max((day for run, day in run_days.items() if run <= last_run), default=exception.date)


def period(journal: JournalFile, first: dt.date | None, last: dt.date | None) -> OversightPeriod:
    """The period is one of the levels' days. Each end defaults to the journal's."""
    runs = read_runs(journal)
    run_days = {each.run: day for each in runs if (day := from_iso(each.last_date))}
    first = first or min(run_days.values(), default=dt.date.today())
    last = last or max([first, *run_days.values()])
    within = [each for each in runs if first <= run_days.get(each.run, dt.date.min) <= last]
    numbers, standing = {each.run for each in within}, read_standing(journal, only_open=False)

    def belongs(each: ExceptionRecord) -> bool:
        is_over = each.state != "open" and _closed_on(each, run_days) < first
        return each.opened_run in numbers or (each.date <= last and not is_over)

    proposals = read_proposals(journal)
    for each in proposals:
        refuse_forged(journal, each)
    made = journal.select("SELECT number, run FROM proposals")
    after = {number for number, run in made if {run, run - 1} & numbers}
    return OversightPeriod(
        first,
        last,
        _days(journal, within, standing.records, first, last),
        replace(standing, records=list(filter(belongs, standing.records))),
        [row for row in every_revision(journal) if row[0] in numbers],
        [e for e in read_decisions(journal) if e.after_run in numbers or first <= e.date <= last],
        [e for e in proposals if e.number in after and (e.setups or e.state != "approved")],
        bool(journal.select("SELECT 1 FROM deliveries WHERE simulated LIMIT 1")),
        run_days,
    )


def _days(
    journal: JournalFile,
    runs: Sequence[Run],
    exceptions: Sequence[ExceptionRecord],
    first: dt.date,
    last: dt.date,
) -> list[Day]:
    levels: defaultdict[dt.date, Counter[Fate]] = defaultdict(Counter)
    for (_, day), fate in _fates(journal, exceptions, first, last).items():
        levels[day][fate] += 1
    signed: defaultdict[int, dict[str, str]] = defaultdict(dict)
    for each in read_sign_offs(journal):
        signed[each.run][each.role] = each.name
    days = []
    for day in sorted({*levels, *filter(None, (from_iso(each.last_date) for each in runs))}):
        own = [each for each in runs if each.last_date == day.isoformat()]
        latest = max(own, key=lambda each: (len(signed[each.run]), each.run), default=None)
        signers = signed[latest.run] if latest else {}
        if latest is None:
            lacks = "No run was made for this day."
        elif len(signers) < 2:
            lacks = "No reviewer has signed." if signers else "No signature is recorded."
        else:
            lacks = superseded(journal, latest)
        days.append(Day(day, levels[day], [each.run for each in own], signers, lacks))
    return days


def _fates(
    journal: JournalFile, exceptions: Sequence[ExceptionRecord], first: dt.date, last: dt.date
) -> dict[tuple[str, dt.date], Fate]:
    """By entry and day. On time is confirmed by a run for that day, before any for a later one."""
    fates: dict[tuple[str, dt.date], Fate] = {}
    reached: dict[str, str] = {}
    on_time = set()
    for entry, date, status, detail in journal.select(
        "SELECT entry, date, status, detail FROM results WHERE date >= ? ORDER BY run",
        first.isoformat(),
    ):
        place, found = (entry, dt.date.fromisoformat(date)), json.loads(detail)
        basis = found.get("basis", "exact" if status == "match" else None)
        if basis not in (None, "accepted") and date >= reached.get(entry, ""):
            on_time.add(place)
        reached[entry] = max(date, reached.get(entry, ""))
        if not found.get("register") and status != "closed":  # a run from before the register
            fates[place] = "later" if basis else "open"
    for entry, account in read_accounts(journal).items():
        assert account.coverage
        for mark, fate in _BY_MARK.items():
            fates |= {(entry, day): fate for day in account.coverage.days(mark).tolist()}
    for decision in in_force(journal):
        if decision.action == "accept" and fates.get((decision.scope, decision.date)) != "later":
            fates[decision.scope, decision.date] = "accepted"
    for each in exceptions:
        if each.is_of_a_level and each.state == "open":
            fates[each.entry, each.date] = "open"
    return {
        place: "on time" if fate == "later" and place in on_time else fate
        for place, fate in fates.items()
        if first <= place[1] <= last
    }
