"""Causes as data: their codes, and what earlier releases stored."""

import ast
import re
from pathlib import Path

import indexcore
from indexcore.control.diagnosis.discrepancy import PHRASES
from indexcore.control.findings import Cause

ROOT = Path(__file__).parents[3]


def manuals_codes():
    page = (ROOT / "docs/reference/checking.md").read_text(encoding="utf-8")
    table = page.partition("| Code |")[2].partition("\n\n")[0]
    cells = re.findall(r"^\| (.*?) \|", table, re.MULTILINE)
    return [code for cell in cells for code in re.findall(r"`(.*?)`", cell)]


def codes_given_directly():
    """Those of the causes that are built without a phrase."""
    for path in Path(indexcore.__file__).parent.rglob("*.py"):
        if "Cause(" in (source := path.read_text(encoding="utf-8")):
            for node in ast.walk(ast.parse(source)):
                if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Cause":
                    given = (each.value for each in node.keywords if each.arg == "code")
                    yield from (each.value for each in given if isinstance(each, ast.Constant))


def test_the_manual_lists_every_code_once_and_no_other():
    assert sorted(manuals_codes()) == sorted({*PHRASES, *codes_given_directly()})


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
