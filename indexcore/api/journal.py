"""What a desk remembers, and the oversight report on it."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

import pandas as pd

from indexcore.api.arguments import DateLike, PathLike, to_date
from indexcore.api.outputs import Written, output_path, write_finished
from indexcore.desk.desk_file import known_desk
from indexcore.desk.journal import database
from indexcore.desk.journal.decisions import Decision, read_decisions
from indexcore.desk.journal.feeds import every_revision
from indexcore.desk.journal.runs import Run, read_runs
from indexcore.desk.journal.sign_offs import SignOff, read_sign_offs
from indexcore.desk.oversight import FATES, OversightPeriod, period
from indexcore.english import counted, first_few
from indexcore.errors import InputError


@dataclass(frozen=True, eq=False)
class Journal:
    """What a desk remembers, oldest first. Times are UTC."""

    runs: pd.DataFrame
    revisions: pd.DataFrame
    acceptances: pd.DataFrame
    overrides: pd.DataFrame
    signatures: pd.DataFrame = field(default_factory=pd.DataFrame)

    def as_dict(self) -> dict[str, Any]:
        """What `journal --json` prints."""
        return {
            name: table.astype(object).where(table.notna(), None).to_dict("records")
            for name, table in vars(self).items()
        }


def journal(desk: PathLike) -> Journal:
    """Past runs, revisions, acceptances, overrides, and who signed which run's report."""
    with database.reading(known_desk(desk)) as kept:
        runs, decisions, signed = read_runs(kept), read_decisions(kept), read_sign_offs(kept)
        revisions = every_revision(kept)
    overrides = [each for each in decisions if each.action == "override"]
    accepted = _table([each for each in decisions if each.action != "override"])
    accepted["value"] = accepted["value"].where(accepted["value"] != 0)
    return Journal(
        pd.DataFrame(runs, columns=Run._fields),
        pd.DataFrame(revisions, columns=["run", "source", "series", "date", "was", "now"]),
        accepted.drop(columns="scope").rename(columns={"subject": "index", "value": "official"}),
        _table(overrides).rename(columns={"subject": "series", "scope": "data"}),
        pd.DataFrame(signed, columns=SignOff._fields).drop(columns="key"),
    )


def _table(decisions: Sequence[Decision]) -> pd.DataFrame:
    last = {each.target: each for each in decisions}

    def state(each: Decision) -> str:
        return (
            "withdrawal" if each.withdrawn else "in force" if last[each.target] is each else "ended"
        )

    rows = [
        asdict(each) | {"date": each.date.isoformat(), "by": each.who, "state": state(each)}
        for each in decisions
    ]
    columns = ["time", "by", "subject", "date", "value", "scope", "state", "reason"]
    return pd.DataFrame(rows, columns=columns)


class Oversight:
    """A period of a desk: how its levels were confirmed, and what was open, decided and signed."""

    def __init__(self, found: OversightPeriod) -> None:
        self._period = found

    def as_dict(self) -> dict[str, Any]:
        """What `journal --from DATE --json` prints."""
        found = self._period
        listed = zip(found.standing.as_dict()["exceptions"], found.standing.exceptions, strict=True)
        return {
            "from": found.first.isoformat(),
            "to": found.last.isoformat(),
            "levels": {fate.replace(" ", "_"): found.levels[fate] for fate in FATES},
            "exceptions": [content | {"age": found.age(each)} for content, each in listed],
            "revisions": len(found.revisions),
            "decisions": [
                {"what": e.described(), "by": e.proposer, "approver": e.approver or None}
                | {"time": e.time, "reason": e.reason}
                for e in found.decisions
            ],
            "not_signed_off": [each.date.isoformat() for each in found.days if each.lacks],
            "simulated": found.simulated,
        }

    def __str__(self) -> str:
        found, levels = self._period, self._period.levels
        states = [each.state for each in found.standing.exceptions]
        unsigned = [each.date for each in found.days if each.lacks]
        return "\n".join(
            [
                f"{found.first} to {found.last}{' (simulated data)' * found.simulated}",
                f"Levels: {levels['on time']:,} confirmed on time, {levels['later']:,} later, "
                f"{levels['accepted']:,} accepted, {levels['open']:,} not confirmed",
                f"Exceptions: {len(states):,}, of which {states.count('open'):,} still open",
                f"Besides: {counted(len(found.revisions), 'revised value')}, "
                f"{counted(len(found.decisions), 'decision')}",
                f"Days not signed off: {first_few(unsigned, 5) or 'none'}",
            ]
        )

    def save(self, out: PathLike) -> Written:
        from indexcore.desk.report.oversight import oversight_book
        from indexcore.desk.report.sheets import OVERSIGHT

        path = output_path(out, kind=OVERSIGHT)
        return write_finished(oversight_book(self._period), path, OVERSIGHT)


def oversight(
    desk: PathLike, first: DateLike | None = None, last: DateLike | None = None
) -> Oversight:
    """For the levels of the days from `first` to `last`. By default it covers the whole journal."""
    since = None if first is None else to_date(first, "The first day")
    until = None if last is None else to_date(last, "The last day")
    if since and until and until < since:
        raise InputError(f"The last day, {until}, is before the first, {since}.")
    with database.reading(known_desk(desk)) as kept:
        return Oversight(period(kept, since, until))
