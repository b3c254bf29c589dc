"""The open files of a share of the morning's tasks."""

import gc
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from indexcore.desk.checking.case import Received
from indexcore.desk.journal.database import Additions, JournalFile
from indexcore.desk.planning import Task
from indexcore.desk.reading.receiving import Location, Receiver
from indexcore.inputs.contents import FileCache

_WORK_A_CACHE = 40  # in fund indices; so long, files that two folders share stay in memory


@dataclass(frozen=True)
class Share:
    folder: Path
    run: int
    tasks: Sequence[Task]


def places(task: Task) -> tuple[Location, Location]:
    return task.data, task.official


class Receivers:
    """Keeps each folder's files in memory until its last index is done."""

    def __init__(self, share: Share, journal: JournalFile) -> None:
        self.journal, self.run, self._folder = journal, share.run, share.folder
        self._left = Counter(place for task in share.tasks for place in places(task))
        self._open: dict[Location, Receiver] = {}
        self._cache, self._work = FileCache(), 0

    def inputs(self, task: Task, additions: Additions) -> Received:
        assert task.case
        return task.inputs or self._at(task.data).inputs(task.case.definition, additions)

    def official(self, task: Task, additions: Additions) -> Received:
        assert task.case
        definition = task.case.definition
        return task.levels or self._at(task.official).official(definition, task.data, additions)

    def received(self, task: Task, additions: Additions) -> Received:
        received = self.inputs(task, additions) + self.official(task, additions)
        if not (task.compared and task.case):
            return received
        from indexcore.desk.reading.comparing import Comparer

        owed = [each.date for each in task.account.open] if task.account else []
        comparer = Comparer(self._folder, self.journal, self.run, task.entry, task.case, owed)
        return received + comparer.received(task.compared, task.data.path, additions)

    def finished(self, task: Task) -> None:
        self._work += task.work
        if self._work >= _WORK_A_CACHE:
            self._cache, self._work = FileCache(), 0
        for place in places(task):
            self._left[place] -= 1
            if not self._left[place]:
                self._open.pop(place, None)
        if not self._work:
            gc.collect(1)  # a cache and its files refer to each other, and the commands seldom look

    def _at(self, place: Location) -> Receiver:
        if place not in self._open:
            self._open[place] = Receiver(self._folder, place, self.journal, self.run, self._cache)
        return self._open[place]
