"""A new desk, its morning run, and the replay of a run."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from indexcore.api.arguments import DateLike, PathLike, to_date
from indexcore.api.deciding import Exceptions
from indexcore.api.outputs import Written, output_path, write_finished
from indexcore.api.result import WindowLike, save_finished
from indexcore.calendars import under_holidays
from indexcore.desk import recording
from indexcore.desk.checking.outcome import WORST_FIRST, Outcome
from indexcore.desk.desk_file import FILE_NAME, desk_folder, located, read_desk
from indexcore.desk.journal import database
from indexcore.desk.journal.decisions import in_force
from indexcore.desk.journal.runs import Run, read_results
from indexcore.desk.morning import run_morning
from indexcore.desk.register.standing import Standing, read_standing
from indexcore.desk.replay import (
    changes_of_the_day,
    find_run,
    named,
    replayed,
    revised_earlier,
    standing_after,
)
from indexcore.desk.starting import write_desk
from indexcore.desk.telling.notifying import notify
from indexcore.desk.telling.printing import morning_text
from indexcore.desk.telling.standing_facts import said_before
from indexcore.errors import InputError
from indexcore.log import Notice
from indexcore.methodologies import catalogue

_REPLAYED = Notice("replayed", "assumed", "Replayed from the journal of the run at {time} UTC.")
_ACCEPTED = Notice("accepted", "assumed", "{said}")


class Morning:
    """One run of a desk, as it was made or as it is replayed."""

    def __init__(
        self,
        folder: Path,
        run: Run,
        outcomes: Sequence[Outcome],
        standing: Standing,
        inputs: Sequence[Path] = (),
        departures: Sequence[str] | None = None,
        said_before: Collection[str] = (),
        warnings: Sequence[str] = (),
    ) -> None:
        self._folder, self._run, self._outcomes = folder, run, list(outcomes)
        self._standing, self._inputs, self._departures = standing, inputs, departures
        self._said_before, self._warnings = said_before, tuple(warnings)

    @property
    def warnings(self) -> tuple[str, ...]:
        """Of messages that could not be sent. The run stands all the same."""
        return self._warnings

    @property
    def run(self) -> int:
        return self._run.run

    @property
    def status(self) -> str:
        """The worst of `error`, `break`, `waiting`, `match` and `closed`, with all that is open.

        Only the last two mean that every day since the desk began is confirmed or accepted.
        """
        statuses = [each.status for each in self._outcomes]
        if self._standing.is_failing:
            is_broken = any(each.kind == "break" for each in self._standing.exceptions)
            statuses.append("break" if is_broken else "waiting")
        return min(statuses, key=WORST_FIRST.index)

    @property
    def exceptions(self) -> Exceptions:
        """What the run left open."""
        return Exceptions(self._standing)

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
        content |= self._standing.as_dict()
        return content if self._departures is None else content | {"departures": self._departures}

    def __str__(self) -> str:
        """A screenful: the indices and what is open, worst first, and then the other news."""
        return morning_text(self.run, self._outcomes, self._standing, self._said_before)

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
            of_the_day = revised_earlier(kept, self._run), changes_of_the_day(kept, self._run)
        is_replay = self._departures is not None
        book = report_book(self._run, self._outcomes, self._standing, *of_the_day, is_replay)
        return write_finished(book, path, KIND)

    def _save_index(self, path: Path, index: str, window: WindowLike | None) -> Written:
        with database.reading(self._folder) as kept:
            result = named(index, read_results(kept, self.run), f"Run {self.run}")
            if result.status == "error":
                why = result.details()["explanation"]
                raise InputError(f"{result.label} has no levels in run {self.run}. {why}")
            decisions = in_force(kept, self.run)
            check, holidays = recording.recorded_check(kept, result, decisions, {})
        notes = [_REPLAYED.about(f"Run {self.run}", time=self._run.time)]
        notes += [
            _ACCEPTED.about(e.subject, day=e.date, said=str(e)) for e in check.case.acceptances
        ]
        received = replace(check.received, log=(*check.received.log, *notes))
        check = replace(check, received=received)
        with under_holidays(holidays):
            # The index's own workbook shows every difference, accepted or not.
            verdict = replace(check.verdict, acceptances=())
            is_compared = verdict.found.days.size or verdict.found.held_back.size
            findings = verdict.findings() if is_compared else None
            return save_finished(verdict.calculation, path, window, None, findings)


def init(desk: PathLike, indices: Sequence[str] = ()) -> str:
    """Writes a commented desk.toml for these built-in indices, or SFIFOC, and its folders.

    Returns what to put where.
    """
    tickers = dict.fromkeys([indices] if isinstance(indices, str) else indices or ["SFIFOC"])
    if any(each.lower().endswith(".toml") for each in tickers):
        raise InputError("Give built-in indices, and add your own to desk.toml afterwards.")
    said = write_desk(folder := Path(desk).expanduser(), [catalogue.find(e) for e in tickers])
    opening = f"Wrote {folder / FILE_NAME}. List your indices there."
    return "\n".join([opening, *said, f"Then run `indexcore morning {desk}`."])


def morning(desk: PathLike, *, date: DateLike | None = None, workers: int | None = None) -> Morning:
    """Checks every index of a desk, and records the run in its journal.

    `date` is the day of the levels; the default is each index's last calculation day before today.
    `workers` is the number of processes; by default a large desk uses every core.
    """
    if workers is not None and workers < 1:
        raise InputError(f"The number of workers is {workers}. Give 1 or more.")
    folder, day = desk_folder(desk), None if date is None else to_date(date, "The date")
    listed = read_desk(folder)
    paths = {located(folder, p) for entry in listed.entries for p in (entry.data, entry.official)}
    run, outcomes = run_morning(listed, day, workers)
    with database.reading(folder) as kept:
        standing, said = read_standing(kept, run.run), said_before(kept, run.run)
    return Morning(folder, run, outcomes, standing, list(paths), None, said, notify(listed))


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
        standing, said = standing_after(kept, found, outcomes), said_before(kept, found.run)
    if index:
        own = [
            each for each in standing.records if each.entry in (results[0].entry, results[0].label)
        ]
        standing = replace(standing, records=own, pending=())
    return Morning(folder, found, outcomes, standing, departures=departures, said_before=said)
