"""What an argument's value does not tell: how its cells are shown, and whether it was typed."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

_TOKEN = re.compile(r""""[^"]*"|'[^']*'|\w*\(|.""", re.DOTALL)
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:E[-+]?\d+)?"
_CONSTANT = re.compile(rf"[-+]?{_NUMBER}|\{{[^{{}}]*\}}", re.IGNORECASE)
_PERCENTAGES = re.compile(rf"(?:[-+]?{_NUMBER}%)+", re.IGNORECASE)


@dataclass(frozen=True)
class Block:
    """Cells of one column of a range, counted from 1."""

    column: int
    first: int
    last: int


@dataclass(frozen=True)
class ArgumentOrigin:
    percentages: tuple[Block, ...] = ()  # cells that show a percent sign
    formulas: tuple[Block, ...] = ()  # other cells that hold a formula
    calculated: bool = False  # the whole argument is a result, which has no format
    typed_percentage: str = ""  # as it stands in the formula
    written: str = field(default="", compare=False)  # a calculated argument, as in the formula
    simulated: bool = False  # the range's sheet says so
    folder: str | None = None  # of the calling workbook; "" if it was never saved

    @classmethod
    def of_range(cls, written: str) -> "ArgumentOrigin":
        """From the VBA's description, such as "%,2,1,500;=,3,2,500;simulated"."""
        marks = [mark.split(",") for mark in written.split(";")]
        percentages, formulas = (
            tuple(Block(*map(int, place)) for kind, *place in marks if kind == wanted)
            for wanted in "%="
        )
        return cls(percentages, formulas, simulated=["simulated"] in marks)

    @classmethod
    def of_value(
        cls, formula: str, function: str, position: int, value: object
    ) -> "ArgumentOrigin":
        """A value counts as calculated unless the formula shows it typed in that very place."""
        calls = _calls(formula, function)
        written = [each[position] for each in calls if position < len(each)]
        if any(_is_typed(value, each) for each in written):
            return cls()
        typed = next(filter(_PERCENTAGES.fullmatch, written), "")
        return cls(calculated=True, typed_percentage=typed, written=",".join(written))


def _is_typed(value: object, written: str) -> bool:
    if not _CONSTANT.fullmatch(written):
        return False
    numbers = [float(each) for each in re.findall(_NUMBER, written, re.IGNORECASE)]
    rows = value if isinstance(value, list) else []
    return all(abs(cell) in numbers for row in rows for cell in row if isinstance(cell, float))


def _calls(formula: str, function: str) -> Iterator[list[str]]:
    """The arguments of each call of a function, as written, without spaces between their parts."""
    tokens = [token for token in _TOKEN.findall(formula) if not token.isspace()]
    for start, opening in enumerate(tokens, start=1):
        if opening.upper() != f"{function}(":
            continue
        arguments, depth = [""], 0
        for token in tokens[start:]:
            depth += (token[-1] in "({[") - (token in ")}]")
            if depth < 0:
                break
            if token == "," and not depth:
                arguments.append("")
            else:
                arguments[-1] += token
        yield arguments
