"""The function reference: `python -m indexcore_addin.reference docs/reference/functions.md`."""

import sys
from collections import Counter
from collections.abc import Iterable
from pathlib import Path

from .examples import EXAMPLES
from .functions import FUNCTIONS
from .worksheet.registry import Argument, WorksheetFunction

_INTRODUCTION = """\
# Worksheet functions

<!-- Generated: python -m indexcore_addin.reference docs/reference/functions.md -->

[Excel](excel.md) covers installation, what ranges may hold, and errors. Arguments in brackets are
optional. The examples are those of the self-test workbook, which the ribbon's **Help** opens and
which defines their named ranges. They pick one value with `INDEX`; without it the result spills.
"""


_Described = tuple[str, Argument]


def markdown() -> str:
    uses = Counter(pair for function in FUNCTIONS.values() for pair in function.arguments.items())
    shared = [pair for pair, count in uses.items() if count > 2]
    contents = " · ".join(f"[{name}](#{name.lower()})" for name in EXAMPLES)
    common = f"These arguments mean the same wherever they stand:\n\n{_table(shared)}\n"
    sections = (_section(FUNCTIONS[name], shared) for name in EXAMPLES)
    return "\n".join([_INTRODUCTION, contents, "", common, *sections])


def _section(function: WorksheetFunction, shared: list[_Described]) -> str:
    example = EXAMPLES[function.name]
    paragraphs = (
        f"## {function.name}",
        f"`{function.syntax}`",
        function.summary,
        function.notes,
        _table(pair for pair in function.arguments.items() if pair not in shared),
        f"{example.shows}:",
        f"```\n={example.formula}\n```",
    )
    return "\n\n".join(filter(None, paragraphs)) + "\n"


def _table(arguments: Iterable[_Described]) -> str:
    rows = [f"| `{name}` | {each.description} |" for name, each in arguments]
    return "\n".join(["| Argument | Meaning |", "|---|---|", *rows]) if rows else ""


if __name__ == "__main__":
    Path(sys.argv[1]).write_text(markdown(), encoding="utf-8", newline="\n")
