"""What a check takes over from the earlier one that it starts from: its end, anchor and levels."""

import datetime as dt
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from indexcore.arrays import as_date, as_day
from indexcore.english import counted
from indexcore.inputs.model import Series
from indexcore.inputs.official import OfficialLevels
from indexcore.log import LogEntry, Notice
from indexcore.methodologies.common.definition import Anchor, Definition

_END_LEFT_OVER = Notice(
    "end-left-over",
    "ignored",
    "It was written with the end {end}. There are official levels after that day, so the check "
    "goes on to them. To stop earlier, give --end.",
    warning=True,
)
_ANCHOR_KEPT = Notice(
    "anchor-kept",
    "assumed",
    lambda anchor, unchecked, earliest: (
        f"Its anchor of {anchor} is kept, which leaves "
        f"{counted(unchecked, 'earlier official level')} unchecked. To check from the first, give "
        f"--anchor {earliest}, with inputs that reach far enough back."
    ),
    warning=True,
)


@dataclass(frozen=True)
class EarlierCheck:
    """Such as a workbook, whose user may have edited the end and the anchor since it was filled."""

    name: str
    end: dt.date | None
    end_as_filled: dt.date | None
    levels_after_end: int  # official ones, when it was filled
    anchor: Anchor | None
    anchor_as_filled: Anchor | None
    official: Callable[[], Series | None]

    def end_left_over(self, levels: Series, *, are_its_own: bool) -> LogEntry | None:
        """A warning if its end is an earlier run's, and would leave newer levels unchecked."""
        if self.end is None:
            return None
        later = int(np.count_nonzero(levels.dates > as_day(self.end)))
        if are_its_own:  # an end that was typed in beside these very levels is meant
            is_left_over = self.end == self.end_as_filled and later > self.levels_after_end
        else:
            marked = levels.marked if isinstance(levels, OfficialLevels) else levels.dates[:0]
            is_left_over = bool(later or (marked > as_day(self.end)).any())
        return _END_LEFT_OVER.about(self.name, end=self.end) if is_left_over else None

    def hidden_by_the_anchor(self, definition: Definition, levels: Series) -> list[LogEntry]:
        """Its anchor is kept, since it may have been put after a known break."""
        if not (anchor := definition.anchor) or anchor != self.anchor:
            return []
        hidden = int(np.count_nonzero(levels.dates < as_day(anchor.date)))
        facts = {"anchor": anchor.date, "earliest": as_date(levels.dates[0])}
        return [_ANCHOR_KEPT.about(self.name, unchecked=hidden, **facts)] * bool(hidden)

    def since_the_anchor(self, definition: Definition, levels: Series) -> Series:
        """`levels`, preceded by its own, which narrow the anchor's interval."""
        is_same = definition.anchor and definition.anchor == self.anchor_as_filled
        if not is_same or (held := self.official()) is None:
            return levels
        earlier = (held.dates >= as_day(definition.first_date)) & (held.dates < levels.dates[0])
        return replace(
            levels,
            dates=np.append(held.dates[earlier], levels.dates),
            values=np.append(held.values[earlier], levels.values),
        )
