"""A morning and the register as text for a terminal: a screenful, worst first."""

from collections.abc import Collection, Iterator, Sequence

from indexcore.desk.checking.outcome import Outcome, tally, worst_first
from indexcore.desk.register.lines import OpenLine, grouped_lines, headline, single_lines
from indexcore.desk.register.standing import Standing
from indexcore.desk.telling.standing_facts import identity
from indexcore.english import counted, first_few

_INDICES, _OPEN, _OF_A_KIND = 10, 6, 4  # lines that are printed
_WHERE = "in the report (--out) and in the JSON (--json)"


def morning_text(
    run: int, outcomes: Sequence[Outcome], standing: Standing, said_before: Collection[str]
) -> str:
    """Warnings that were `said_before` are left to the report and the JSON."""
    ordered = worst_first(outcomes)
    simulated = " (simulated data)" * any(each.simulated for each in outcomes)
    lines = [f"Run {run}: {tally([each.shown for each in ordered])}{simulated}"]
    every = grouped_lines(standing)
    shown = [each for each in every if each.fails or _is_new(each, standing)][:_OPEN]
    lines += _indices(ordered, {label for e in shown if e.kind == "break" for label in e.labels})
    lines += [*filter(None, [headline(standing)]), *open_lines(shown)]
    if more := len(every) - len(shown):
        lines.append(f"{more:,} more open: `indexcore exceptions DESK` lists them all.")
    return "\n".join([*lines, *_news(ordered, said_before)])


def register_text(standing: Standing) -> str:
    """Every exception, oldest first, with all its notes."""
    lines = [headline(standing) or "Nothing that fails the morning is open."]
    lines[0] += " (simulated data)" * any(each.simulated for each in standing.exceptions)
    return "\n".join([*lines, *open_lines(single_lines(standing, worst_first=False))])


def _is_new(line: OpenLine, standing: Standing) -> bool:
    """What does not fail the morning is printed only on its own day."""
    return line.date == standing.day


def open_lines(lines: Sequence[OpenLine]) -> list[str]:
    rows = [
        (
            *(each.id, each.indices, str(each.date or ""), each.kind),
            *("" if each.age is None else str(each.age), each.size, each.text),
        )
        for each in lines
    ]
    return _aligned([("Id", "Index", "Day", "Kind", "Age", "Size", ""), *rows], (4, 5)) * bool(rows)


def _indices(ordered: Sequence[Outcome], explained: Collection[str]) -> list[str]:
    """The breaks of the indices in `explained` are told of below."""
    rows: list[tuple[str, ...]] = [("Index", "Day", "Status", "Replica", "Official", "")]
    for each in ordered[:_INDICES]:
        levels = (
            "" if v is None else f"{v:.{each.decimals}f}" for v in (each.replica, each.official)
        )
        is_told = each.label in explained and each.status == "break"
        said = each.besides() if is_told else each.summary()
        rows.append((each.label, str(each.date or ""), each.shown.upper(), *levels, said))
    lines = _aligned(rows, (3, 4))
    if rest := [each.shown for each in ordered[_INDICES:]]:
        lines.append(f"{len(rest):,} more are {_WHERE}: {tally(rest)}.")
    return lines


def _aligned(rows: Sequence[Sequence[str]], right: Collection[int]) -> list[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return [
        "  ".join(
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in rows
    ]


def _news(outcomes: Sequence[Outcome], said_before: Collection[str]) -> Iterator[str]:
    """Each line once, with the indices that it bears on."""
    kinds: dict[str, dict[str, list[str]]] = {
        k: {} for k in ("Revised", "Cause", "Override", "Warning")
    }
    for each in outcomes:
        said = [("Revised", str(revision)) for revision in reversed(each.revisions)]
        said += [("Cause", text) for text in each.in_detail()]
        for entry in each.log:
            if entry.kind == "override":
                said.append(("Override", str(entry)))
            elif entry.warning and identity(entry) not in said_before:
                said.append(("Warning", str(entry)))
        for kind, text in said:
            kinds[kind].setdefault(text, []).append(each.label)
    for kind, users in kinds.items():
        for text in list(users)[:_OF_A_KIND]:
            yield f"{kind}: {text} [{first_few(users[text], 4)}]"
        if (more := len(users) - _OF_A_KIND) > 0:
            yield f"{kind}: {counted(more, 'more line')} of this kind, {_WHERE}."
