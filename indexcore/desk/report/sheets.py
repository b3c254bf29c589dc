"""The names by which the report is written and read back."""

from collections.abc import Iterable, Sequence

from indexcore.desk.register.lines import PENDING
from indexcore.english import first_few
from indexcore.workbook.pages.sign_off import MaterialFact

KIND, OVERSIGHT = "morning report", "oversight report"
FORMAT, OVERSIGHT_FORMAT = 2, 1  # format 2 added the exceptions, and the statuses as they are shown

SUMMARY, EXCEPTIONS, INDICES, RECENT = "Summary", "Exceptions", "Indices", "Last 20 days"
REVISIONS, FILLED, BREAKS = "Revisions", "Filled and overridden", "Breaks"
FORMAT_ITEM, RUN_ITEM = "Report format", "Run"
SUPERSEDED = "Superseded"

_UNCONFIRMED = {  # by the statuses of indices and the kinds of exceptions that give each fact
    ("error",): ("Not checked", "The input cannot be used for"),
    ("break", "older break"): ("Open break", "A break is open for"),
    ("waiting", "missing-level"): ("Waiting", "An input or an official level has not come for"),
    (PENDING,): ("Pending approval", "A decision or a looser set-up waits for approval for"),
}
_NAMED = 12


def listed(labels: Sequence[str]) -> str:
    return first_few(labels, _NAMED)


def unconfirmed(found: Iterable[tuple[str, str]]) -> list[MaterialFact]:
    """From the label and the status of each index, and the label and the kind of each exception."""
    facts, pairs = [], list(found)
    for words, (fact, text) in _UNCONFIRMED.items():
        if labels := list(dict.fromkeys(label for label, own in pairs if own in words)):
            facts.append(MaterialFact(fact, f"{text} {listed(labels)}."))
    return facts
