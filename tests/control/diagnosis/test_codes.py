"""Causes as data: their codes, and what earlier releases stored."""

import re
from pathlib import Path

from indexcore.control.diagnosis.discrepancy import PHRASES
from indexcore.control.findings import Cause
from indexcore.control.repeated_file import REPEATED_FILE

ROOT = Path(__file__).parents[3]


def manuals_codes():
    page = (ROOT / "docs/reference/checking.md").read_text(encoding="utf-8")
    table = page.partition("| Code |")[2].partition("\n\n")[0]
    cells = re.findall(r"^\| (.*?) \|", table, re.MULTILINE)
    return [code for cell in cells for code in re.findall(r"`(.*?)`", cell)]


def test_the_manual_lists_every_code_once_and_no_other():
    assert sorted(manuals_codes()) == sorted({*PHRASES, REPEATED_FILE})


def test_a_cause_that_release_0_2_0_stored_is_read():
    first = "fee = 2.6% (implied, instead of 2.5%) fits the break, but one level cannot prove it."
    stored = {
        "summary": f"{first} Wait for the next levels.",
        "explains": False,
        "removes": 1.0,
        "kind": "parameter",
        "what": "fee = 2.6% (implied, instead of 2.5%)",
        "ties": ["vol_target = 4%"],
        "date": "2011-04-29",
        "needed": [],
    }
    cause = Cause.from_dict(stored)
    assert (cause.headline, cause.summary) == (first, stored["summary"])
    assert (cause.code, cause.subject, cause.ours, cause.theirs) == (None,) * 4
    assert cause.ties == ("vol_target = 4%",)
