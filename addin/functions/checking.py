"""An index against its official levels."""

import textwrap
from dataclasses import replace
from typing import Any

from indexcore.api.checking import Check
from indexcore.english import counted, first_few

from .. import advice
from ..worksheet.cells import Cells
from ..worksheet.memory import shown
from ..worksheet.registry import worksheet_function
from ..worksheet.results import LONGEST_TEXT, Grid, plain
from .index_arguments import DATA, INDEX, OFFICIAL, SETTINGS, checked_scenario


@worksheet_function(
    index=INDEX,
    data=DATA,
    official=OFFICIAL,
    settings=replace(
        SETTINGS,
        help='As for IDX_LEVEL. Also "tolerance", in index points, and "anchor.date" alone, to go '
        "on from that day's official level.",
    ),
)
def IDX_CHECK(index: Cells, data: Cells, official: Cells, settings: Cells) -> Grid:
    """Checks official levels, as the command check does. One row: MATCH, BREAK or INCOMPLETE; the
    day of the first break; its leading cause; and what was compared.

    The last cell also says whether the data are simulated, and gives the first warning about them.
    The ribbon's **Check levels** gives every cause and warning in full.
    """
    asked = checked_scenario(index, data, official, settings)
    return [list(map(plain, shown(asked, _verdict, official.origin.simulated)))]


def _verdict(found: Check, simulated: bool) -> tuple[Any, ...]:
    facts = found.as_dict()
    scope = ["Simulated data"] * (simulated or facts["simulated"])
    if facts["compared"]:
        levels = counted(facts["compared"], "level")
        scope.append(f"Compared {levels}, {facts['first_compared']} to {facts['last_compared']}")
    if anchor := facts["anchor"]:
        scope.append(f"Anchored on {anchor['date']}")
    if unchecked := facts["not_checked_after_end"] + (anchor or {}).get("not_checked_before", 0):
        scope.append(f"Not checked: {counted(unchecked, 'official level')}")
    log = found.result.log
    if len(warnings := log[log["warning"]]):
        first = warnings.iloc[0]
        scope.append(f"{counted(len(warnings), 'warning')}. {first['subject']}: {first['message']}")
    return (
        found.status.upper(),
        found.first_break,
        _fitted(_cause(found)),
        _fitted(". ".join(scope)),
    )


def _cause(found: Check) -> str:
    facts = found.as_dict()
    if found.causes:
        return found.causes[0].headline
    if found.status != "incomplete":
        return str(facts["unexplained"] or "")
    lacking = [
        f"{each['input']} for the level of {each['affects']}" for each in facts["late_inputs"]
    ]
    lacking += [f"the official level of {day}" for day in facts["no_official_level"]]
    return f"Still to come: {first_few(lacking, 4)}." if lacking else ""


def _fitted(text: str) -> str:
    return textwrap.shorten(advice.for_formula(text), LONGEST_TEXT, placeholder=" …")
