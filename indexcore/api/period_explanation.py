"""A period's move in words and as a small table."""

from collections.abc import Iterator

import numpy as np

from indexcore.control.period import PeriodMove
from indexcore.english import counted
from indexcore.methodologies.common.explanation import Account, Step

_MOST_PARTS = 6


def period_account(move: PeriodMove) -> Account:
    """The opening level, each source's points, and the closing level, which is their sum."""
    days, levels = move.attribution.calculation.days, move.attribution.levels
    summed = f"summed over {counted(move.closing - move.opening, 'day')}"
    steps = [
        Step("Opening level", "", f"close of {days[move.opening]}", levels[move.opening]),
        *(Step(s.label, s.meaning, summed, points) for s, points in move.by_source().items()),
        Step("Closing level", "", f"close of {days[move.closing]}", levels[move.closing]),
    ]
    return Account(steps, move.contributions())


def period_lines(move: PeriodMove) -> list[str]:
    done = move.attribution.calculation
    places = done.definition.decimals
    before, after = done.published[[move.opening, move.closing]]
    went = "rose" if after > before else "fell" if after < before else "changed"
    sources = {source.label: points for source, points in move.by_source().items()}
    blocks = {"Index points by source": sources | {"Total": sum(sources.values())}}
    if len(parts := _largest_parts(move)) > 1:
        blocks["Largest parts, with all their sources"] = parts
    width = max(len(label) for block in blocks.values() for label in block)
    lines = [
        f"The index {went} by {abs(after / before - 1):.2%}, from {before:.{places}f} on "
        f"{done.days[move.opening]} to {after:.{places}f} on {done.days[move.closing]}.",
        *_extreme_days(move),
        *_exposure(move),
    ]
    for heading, block in blocks.items():
        lines += ["", heading]
        lines += [f"  {label:<{width}} {v:>+z12.{places + 2}f}" for label, v in block.items()]
    return lines


def _largest_parts(move: PeriodMove) -> dict[str, float]:
    parts = [(f"{part}  {name}".strip(), v) for (part, name), v in move.by_part().items()]
    if len(rest := parts[_MOST_PARTS:]) > 1:
        parts[_MOST_PARTS:] = [(f"{len(rest)} others", sum(points for _, points in rest))]
    return dict(parts)


def _extreme_days(move: PeriodMove) -> Iterator[str]:
    done = move.attribution.calculation
    returns = (done.published[1:] / done.published[:-1] - 1)[move.returns]
    if len(returns) > 1:
        days = done.days[1:][move.returns]
        best, worst = (
            f"{days[at]} ({returns[at]:+.2%})" for at in (returns.argmax(), returns.argmin())
        )
        yield f"Its best day was {best}, and its worst {worst}."


def _exposure(move: PeriodMove) -> Iterator[str]:
    if (exposure := move.attribution.exposure) is None:
        return
    applied, capped = exposure.applied[move.returns], ""
    if exposure.at_the_cap is not None:
        count = np.count_nonzero(exposure.at_the_cap[move.returns])
        capped = f", and was at its cap on {count:,} of {counted(len(applied), 'day')}"
    yield (
        f"The basket returned {exposure.basket_growth[move.returns].prod() - 1:+z.2%}. The "
        f"exposure to it averaged {applied.mean():.1%}{capped}."
    )
