"""Writes a new desk: a commented `desk.toml`, and its folders."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from indexcore.desk.desk_file import FILE_NAME, FORMAT
from indexcore.desk.journal import database
from indexcore.errors import OutputError
from indexcore.files import atomic
from indexcore.methodologies.common.definition import Definition

_OPENING = f"""\
# The indices that `indexcore morning` checks. Paths are relative to this folder.
format = {FORMAT}

# approvers = "keys"             # a folder of .pub keys; a decision then needs two of them
# notify = ["INDEXCORE_NOTIFY"]  # environment variables that hold addresses for mail or chat
# deadline = 09:00:00            # a level that is still missing at this time gets a message
"""
_ENTRY = """
[[indices]]
index = "{ticker}"
data = "{data}"
official = "official/{ticker}"
"""
_OPTIONS = """\
# tolerance = 0.01               # index points
# anchor = 2024-06-28            # continue from that day's official level
# levels = "month-end"           # if you get only some days' levels
# constituents = "provider"      # its daily files; also pro_forma, and second_source
# settings = { extra_holidays = [2024-12-24] }
"""


def write_desk(folder: Path, definitions: Sequence[Definition]) -> list[str]:
    """Gives a sentence for each folder, on what to put there."""
    for name in (FILE_NAME, database.FILE_NAME):
        if (folder / name).exists():
            raise OutputError(f"{folder} already has a {name}. Choose a new folder for a new desk.")
    entries = [_ENTRY.format(ticker=each.ticker, data=_data(each)) for each in definitions]
    with atomic(folder / FILE_NAME) as scratch:
        scratch.write_text("".join([_OPENING, entries[0], _OPTIONS, *entries[1:]]), "utf-8")
    said = []
    for place, what in _places(definitions):
        (folder / place).mkdir(parents=True, exist_ok=True)
        said.append(f"Put {what} in {folder / place}.")
    return said


def _data(definition: Definition) -> str:
    return "data/bonds" if definition.needs().tables else "data/funds"


def _places(definitions: Sequence[Definition]) -> Iterator[tuple[str, str]]:
    for each in definitions:
        needs = each.needs()
        inputs = [*needs.tables, *(need.id for need in needs.series if not need.optional)]
        yield _data(each), f"the downloads for {each.ticker} ({', '.join(inputs)})"
        yield f"official/{each.ticker}", "the files of its official levels"
