"""The settings of a workbook that change what Excel calculates, or when."""

from typing import Any

from openpyxl.utils.datetime import WINDOWS_EPOCH
from openpyxl.workbook.properties import CalcProperties

from indexcore.spreadsheet.contents import uses_1904_dates
from indexcore.spreadsheet.package import MAIN, Package

MANUAL = "manual calculation"
ROUNDED = "`Set precision as displayed`"
ITERATIVE = "iterative calculation"
FROM_1904 = "the 1904 date system"


def unusual_settings(package: Package) -> list[str]:
    found = package.workbook.find(f"{MAIN}calcPr")
    stored = {} if found is None else found.attrib
    is_set = {
        MANUAL: stored.get("calcMode") == "manual",
        ROUNDED: stored.get("fullPrecision") in ("0", "false"),
        ITERATIVE: stored.get("iterate") in ("1", "true"),
        FROM_1904: uses_1904_dates(package),
    }
    return [setting for setting, on in is_set.items() if on]


def reset_settings(book: Any) -> None:
    """To those of a new workbook. openpyxl holds dates as dates, so they keep their days."""
    book.calculation = CalcProperties()
    book.epoch = WINDOWS_EPOCH
