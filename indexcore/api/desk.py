"""A desk: its morning run, its decisions, and its journal."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Literal

import pandas as pd

from indexcore.api.arguments import DateLike, PathLike, to_date
from indexcore.api.outputs import Written, output_path, write_finished
from indexcore.api.result import WindowLike, save_finished
from indexcore.calendars import under_holidays
from indexcore.desk import deciding, recording
from indexcore.desk.checking.outcome import WORST_FIRST, Outcome, tally, worst_first
from indexcore.desk.desk_file import FILE_NAME, desk_folder, located, read_entries
from indexcore.desk.journal import database
from indexcore.desk.journal.decisions import Decision, in_force, one_line, read_decisions
from indexcore.desk.journal.runs import Run, read_results, read_runs
from indexcore.desk.morning import run_morning
from indexcore.desk.replay import find_run, named, replayed, revised_earlier
from indexcore.english import first_few
from indexcore.errors import InputError
from indexcore.log import LogEntry

_REVISIONS_PRINTED = 3  # of an index
_LINES_OF_A_KIND = 20


class Morning:
    """One run of a desk, as it was made or as it is replayed."""

    def __init__(
        self,
        folder: Path,
        run: Run,
        outcomes: Sequence[Outcome],
        inputs: Sequence[Path] = (),
        departures: Sequence[str] | None = None,
    ) -> None:
        self._folder, self._run, self._outcomes = folder, run, list(outcomes)
        self._inputs, self._departures = inputs, departures

    @property
    def run(self) -> int:
        return self._run.run

    @property
    def status(self) -> str:
        """The worst of `error`, `break`, `waiting`, `match` and `closed`."""
        return min((each.status for each in self._outcomes), key=WORST_FIRST.index)

    @property
    def simulated(self) -> bool:
        return any(each.simulated for each in self._outcomes)

    @property
    def departures(self) -> tuple[str, ...]:
        """Of a replay: the indices that do not come out as recorded."""
        return tuple(self._departures or ())

    @property
    def indices(self) -> pd.DataFrame:
        """One row for each index, in the desk's order."""
        columns = "index label date status replica official difference first_break"
        names = [*columns.split(), "explanation", "advice"]
        return pd.DataFrame({name: [getattr(o, name) for o in self._outcomes] for name in names})

    @property
    def revisions(self) -> pd.DataFrame:
        rows = [
            (o.label, r.series, r.date, r.was, r.now) for o in self._outcomes for r in o.revisions
        ]
        return pd.DataFrame(rows, columns=["index", "series", "date", "was", "now"])

    def as_dict(self) -> dict[str, Any]:
        """What `morning --json` and `replay --json` print."""
        indices = [each.as_dict() for each in self._outcomes]
        content = {"run": self.run, "status": self.status, "indices": indices}
        return content if self._departures is None else content | {"departures": self._departures}

    def __str__(self) -> str:
        """One line an index, worst first; then the revisions, causes, overrides and warnings."""
        ordered = worst_first(self._outcomes)
        rows: list[tuple[str, ...]] = [("Index", "Day", "Status", "Replica", "Official", "")]
        rows += [
            (each.label, str(each.date or ""), each.status.upper(), *_levels(each), each.summary())
            for each in ordered
        ]
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        form = "{:<{}}  {:<{}}  {:<{}}  {:>{}}  {:>{}}  {}"
        statuses = tally([each.status for each in ordered])
        lines = [f"Run {self.run}: {statuses}{' (simulated data)' * self.simulated}"]
        for row in rows:
            pairs = (part for pair in zip(row, widths, strict=True) for part in pair)
            lines.append(form.format(*pairs).rstrip())
        return "\n".join([*lines, *_news(ordered)])

    def save(
        self, out: PathLike, *, index: str | None = None, window: WindowLike | None = None
    ) -> Written:
        """The report; with `index`, that index's finished workbook, from the journal alone.

        `{date}` and `{run}` in the name stand for the day of the levels and the run's number.
        """
        from indexcore.desk.report.sheets import KIND
        from indexcore.desk.report.writing import report_book

        day = self._run.last_date or self._run.time[:10]
        out = str(out).replace("{date}", day).replace("{run}", str(self.run))
        if index is not None:
            return self._save_index(output_path(out, self._inputs), index, window)
        path = output_path(out, self._inputs, kind=KIND)
        with database.reading(self._folder) as kept:
            earlier = revised_earlier(kept, self._run)
        book = report_book(self._run, self._outcomes, earlier, self._departures is not None)
        return write_finished(book, path, KIND)

    def _save_index(self, path: Path, index: str, window: WindowLike | None) -> Written:
        with database.reading(self._folder) as kept:
            result = named(index, read_results(kept, self.run), f"Run {self.run}")
            if result.status == "error":
                why = result.details()["explanation"]
                raise InputError(f"{result.label} has no levels in run {self.run}. {why}")
            decisions = in_force(kept, self.run)
            check, holidays = recording.recorded_check(kept, result, decisions, {})
        said = f"Replayed from the journal of the run at {self._run.time} UTC."
        notes = [LogEntry("assumed", f"Run {self.run}", said)]
        notes += [LogEntry("assumed", each.subject, str(each)) for each in check.case.acceptances]
        received = replace(check.received, log=(*check.received.log, *notes))
        check = replace(check, received=received)
        with under_holidays(holidays):
            # The index's own workbook shows every difference, accepted or not.
            verdict = replace(check.verdict, acceptances=())
            is_compared = verdict.found.days.size or verdict.found.held_back.size
            findings = verdict.findings() if is_compared else None
            return save_finished(verdict.calculation, path, window, None, findings)


def _levels(outcome: Outcome) -> list[str]:
    levels = outcome.replica, outcome.official
    return ["" if level is None else f"{level:.{outcome.decimals}f}" for level in levels]


def _news(outcomes: Sequence[Outcome]) -> list[str]:
    """Each line once, with the indices that it bears on."""
    users: dict[str, list[str]] = {}
    for each in outcomes:
        said = [f"Revised: {revision}" for revision in each.revisions[-_REVISIONS_PRINTED:]]
        said += [f"Cause: {text}" for text in each.in_detail()]
        for entry in each.log:
            if entry.warning:
                said.append(f"{'Override' if entry.kind == 'override' else 'Warning'}: {entry}")
        for line in said:
            users.setdefault(line, []).append(each.label)
    lines = []
    for kind in ("Revised", "Cause", "Override", "Warning"):
        own = [f"{line} [{first_few(users[line], 4)}]" for line in users if line.startswith(kind)]
        lines += own[:_LINES_OF_A_KIND]
        if more := len(own[_LINES_OF_A_KIND:]):
            lines.append(f"{kind}: {more:,} more are in the report and in the JSON.")
    return lines


@dataclass(frozen=True, eq=False)
class Journal:
    """What a desk remembers, oldest first. Times are UTC."""

    runs: pd.DataFrame
    revisions: pd.DataFrame
    acceptances: pd.DataFrame
    overrides: pd.DataFrame

    def as_dict(self) -> dict[str, Any]:
        """What `journal --json` prints."""
        return {
            name: table.astype(object).where(table.notna(), None).to_dict("records")
            for name, table in vars(self).items()
        }


def morning(desk: PathLike, *, date: DateLike | None = None, workers: int | None = None) -> Morning:
    """Checks every index of a desk, and records the run in its journal.

    `date` is the day of the levels; the default is each index's last calculation day before today.
    `workers` is the number of processes; by default a large desk uses every core.
    """
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers is {workers}. Give 1 or more.")
    folder, day = desk_folder(desk), None if date is None else to_date(date, "The date")
    entries = read_entries(folder)
    paths = {located(folder, path) for entry in entries for path in (entry.data, entry.official)}
    return Morning(folder, *run_morning(folder, entries, day, workers), list(paths))


def replay(desk: PathLike, run: int | str, *, index: str | None = None) -> Morning:
    """A past morning again, from the journal alone: all of it, or one `index`.

    `run` is its number, or a day for the last run on that day's levels.
    """
    folder = desk_folder(desk)
    with database.reading(folder) as kept:
        found = find_run(kept, run)
        results = read_results(kept, found.run)
        results = [named(index, results, f"Run {found.run}")] if index else results
        outcomes, departures = replayed(kept, found, results)
    return Morning(folder, found, outcomes, departures=departures)


def accept(
    desk: PathLike,
    index: str,
    date: DateLike,
    *,
    reason: str,
    until: DateLike | None = None,
    by: str = "",
    withdraw: bool = False,
) -> str:
    """Records a break as known, or with `until` every break from `date` to that day.

    `by` names the person, beside the user account. Returns what was recorded.
    """
    asked = _decision("accept", index, date, 0.0, reason, by, withdraw)
    last = None if until is None else to_date(until, "The last day")
    if last and last < asked.date:
        raise InputError(f"The last day, {last}, is before the first, {asked.date}.")
    return "\n".join(map(str, deciding.accept(desk_folder(desk), asked, last)))


def override(
    desk: PathLike,
    series: str,
    date: DateLike,
    value: float | str | None = None,
    *,
    reason: str,
    data: str = "",
    by: str = "",
    withdraw: bool = False,
) -> str:
    """Sets a series' value or a bond's bid by hand, until that is withdrawn.

    It reaches every index that uses the series, or only those with this `data` in desk.toml.
    Returns what was recorded.
    """
    try:
        number = 0.0 if withdraw else float(value)  # type: ignore[arg-type]
    except (TypeError, ValueError):
        raise InputError(
            f"The override of {series} is {value or 'missing'}. Give a number, with a decimal "
            "point, as in LU0119176310:2023-12-20=21.37."
        ) from None
    asked = replace(_decision("override", series, date, number, reason, by, withdraw), scope=data)
    decision, labels = deciding.override(desk_folder(desk), asked)
    return f"{decision}" + f"\nIt applies to {first_few(labels, 10)}." * bool(labels)


def _decision(
    action: Literal["accept", "override"],
    subject: str,
    date: DateLike,
    value: float,
    reason: str,
    by: str,
    withdraw: bool,
) -> Decision:
    if not (reason := one_line(reason, "reason")):
        raise InputError("The journal needs a reason. Give one with --reason.")
    day, person = to_date(date, "The date"), one_line(by, "name")
    return Decision(action, one_line(subject, "id"), "", day, value, reason, person, withdraw)


def journal(desk: PathLike) -> Journal:
    """Past runs, revisions, acceptances and overrides."""
    folder = desk_folder(desk)
    if not any((folder / name).is_file() for name in (FILE_NAME, database.FILE_NAME)):
        raise InputError(f"{desk} is not a desk: it has no {FILE_NAME} and no journal.")
    with database.reading(folder) as kept:
        runs, decisions = read_runs(kept), read_decisions(kept)
        revisions = kept.select(
            "SELECT run, source, series, date, was, now FROM revisions ORDER BY run, 2, 4, 3"
        )
    return Journal(
        pd.DataFrame(runs, columns=Run._fields),
        pd.DataFrame(revisions, columns=["run", "source", "series", "date", "was", "now"]),
        _table(decisions, "accept", {"subject": "index", "value": "official"}).drop(
            columns="scope"
        ),
        _table(decisions, "override", {"subject": "series", "scope": "data"}),
    )


def _table(decisions: Sequence[Decision], action: str, names: dict[str, str]) -> pd.DataFrame:
    last = {each.target: each for each in decisions}

    def state(each: Decision) -> str:
        return (
            "withdrawal" if each.withdrawn else "in force" if last[each.target] is each else "ended"
        )

    rows = [
        asdict(each) | {"date": each.date.isoformat(), "by": each.who, "state": state(each)}
        for each in decisions
        if each.action == action
    ]
    columns = ["time", "by", "subject", "date", "value", "scope", "state", "reason"]
    return pd.DataFrame(rows, columns=columns).rename(columns=names)
