"""A query that can be pasted into a message to the provider."""

from indexcore.control.constituents import wording
from indexcore.control.constituents.comparison import Comparison
from indexcore.control.constituents.differences import PRO_FORMA, SECOND_SOURCE, Difference
from indexcore.english import counted
from indexcore.methodologies.common.holdings import MEMBERSHIP

_ASKED = 20
_CLOSING = "Please confirm your values, and tell us whether you will correct them."


def query(comparison: Comparison, *, simulated: bool = False) -> str:
    """Empty if there is nothing to ask. It leaves out a value that a second source confirms."""
    decimals, own = comparison.decimals, comparison.own_level
    asked = [
        each
        for each in comparison.differences
        if each.side != SECOND_SOURCE and each.is_break and each.second_source != "theirs"
    ]
    items = [_item(each, decimals) for each in asked[:_ASKED]]
    if own:
        items.append(
            f"{own.date}: You have published {own.stated:.{decimals}f}. From the values in your "
            f"file we calculate {own.follows:.{decimals}f}. {_see(own.clause)}".rstrip()
        )
    if not items:
        return ""
    days = sorted({each.date for each in asked} | ({own.date} if own else set()))
    span = str(days[0]) if len(days) == 1 else f"{days[0]} to {days[-1]}"
    label = " (simulated data)" * simulated
    lines = [f"Subject: {comparison.ticker}, {span}: differences from our calculation{label}", ""]
    if comparison.gap:
        ours, theirs = (f"{each:.{decimals}f}" for each in (comparison.replica, comparison.level))
        lines += [f"For {comparison.gap_day} our level is {ours}, and yours is {theirs}.", ""]
    lines += [f"{number}. {item}" for number, item in enumerate(items, start=1)]
    if len(asked) > _ASKED:
        lines.append(f"There are {counted(len(asked) - _ASKED, 'smaller difference')} besides.")
    if comparison.inferred:
        lines += ["", f"We can reproduce your values with this: {'; '.join(comparison.inferred)}."]
    return "\n".join([*lines, "", _CLOSING])


def _item(each: Difference, decimals: int) -> str:
    where = f"{each.date}{', pro-forma' * (each.side == PRO_FORMA)}"
    said = [f"{where}: {wording.both_values(each, 'your file', 'in')}."]
    if each.largest_effect:
        moves = "lowers" if each.largest_effect > 0 else "raises"
        size = f"{abs(each.largest_effect):.{decimals + 2}f}"
        said.append(f"Your value {moves} the level by {size} points.")
    if each.second_source == "ours":
        said.append("A second vendor has our value.")
    said.append(wording.our_rule(each) if each.field == MEMBERSHIP else _see(each.clause))
    return " ".join(filter(None, said))


def _see(clause: str) -> str:
    return f"See {clause} of the guideline." if clause else ""
