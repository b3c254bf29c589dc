"""Which of the journal's histories a path or an entry of today's `desk.toml` continues."""

import itertools
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from indexcore.desk.desk_file import DeskEntry
from indexcore.desk.journal.database import Additions, JournalFile, as_json
from indexcore.desk.register.setups import THE_DESK, Setup

# An entry is the known one that is most like it, so that no edit leaves its exceptions behind.
_LIKENESSES: tuple[Callable[[Setup], object], ...] = (
    lambda each: (each.ticker, each.sources, each.definition, as_json(each.options)),
    lambda each: (each.ticker, each.sources),
    lambda each: each.ticker,
    lambda each: each.index.casefold(),
)


def entry_ids(setups: Sequence[Setup], known: Mapping[str, Setup]) -> list[str]:
    ids: dict[int, str] = {}
    for removed, likeness in itertools.product((False, True), _LIKENESSES):
        free, taken = defaultdict(list), {THE_DESK, *ids.values()}
        for entry, each in known.items():
            if each.removed == removed and entry not in taken:
                free[likeness(each)].append(entry)
        for at, each in enumerate(setups):
            if free and at not in ids and (alike := free.get(likeness(each))):
                ids[at] = alike.pop(0)
    taken = {*known, *ids.values()}
    for at, each in enumerate(setups):
        if at not in ids:
            numbered = (as_json([each.ticker, *each.sources, n]) for n in itertools.count(1))
            ids[at] = next(entry for entry in numbered if entry not in taken)
            taken.add(ids[at])
    return [ids[at] for at in range(len(setups))]


def source_names(
    journal: JournalFile,
    entries: Sequence[DeskEntry],
    tickers: Sequence[str],
    known: Mapping[str, Setup],
    additions: Additions,
) -> dict[str, str]:
    """The journal's name for each path. An index whose files have moved keeps their history."""
    run = journal.last_run() + 1
    recorded = journal.select("SELECT path, source FROM locations ORDER BY run")
    paths = {path for entry in entries for path in (entry.data, entry.official)}
    latest: dict[str, str] = dict(recorded)
    holders = {
        source: path for path, source in recorded if path in paths and latest[path] == source
    }
    sources = {path: source for source, path in holders.items()}
    if len(sources) == len(paths):
        return sources
    before = defaultdict(list)
    for each in known.values():
        if not each.removed:
            before[each.ticker].append(each.sources)
    taken = {source for _, source in recorded}
    for entry, ticker in zip(entries, tickers, strict=True):
        for role, path in enumerate((entry.data, entry.official)):
            if path not in sources:
                left = {used[role] for used in before[ticker] if used[role] not in holders}
                fresh = f"{path} (from run {run})" if path in taken else path
                sources[path] = left.pop() if len(left) == 1 else fresh
                holders[sources[path]] = path
                additions.rows["locations"].append((path, run, sources[path]))
    return sources
