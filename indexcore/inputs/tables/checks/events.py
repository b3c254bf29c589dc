"""The checks on the table of events."""

import numpy as np
import pandas as pd

from indexcore.arrays import Values
from indexcore.bonds.vocabulary import EXCHANGES
from indexcore.inputs.model import TABLE_KEYS
from indexcore.inputs.parsing import spellings
from indexcore.inputs.tables.checks.common import listed
from indexcore.inputs.tables.reader import TableReader


def read_events(reader: TableReader, bonds: pd.DataFrame | None) -> pd.DataFrame:
    days, isins = reader.dates("date", required=True), reader.coded("isin", spellings.ISIN, None)
    price, fraction = reader.numbers("price", "percent"), reader.numbers("fraction", "fraction")
    if (price < 0).any():
        reader.columns["price"].refuse(price < 0, "is negative. Give a price per 100 nominal.")
    if (outside := (fraction < 0) | (fraction > 1)).any():
        reader.columns["fraction"].refuse(outside, "is not from 0 to 1. Write 0.9 or 90%.")
    columns = {
        "date": days,
        "isin": np.asarray(isins, object),
        "event": reader.words("event", spellings.EVENT, None),
        "price": price,
        "fraction": fraction,
        "mandatory": reader.words("mandatory", spellings.YES_OR_NO, "false") == "true",
        "new_isin": reader.words("new_isin", spellings.ISIN),
        "new_nominal": reader.numbers("new_nominal", "percent"),
    }
    if (lacking := columns["new_nominal"] <= 0).any():
        reader.columns["new_nominal"].refuse(lacking, "is not above zero. Give it for 100 held.")
    _only_exchanges_have_several_rows(reader, columns)
    if bonds is not None:
        issued = bonds.set_index("isin")["issue_date"].reindex(columns["isin"]).to_numpy()
        what = (
            "are dated before their bond's issue_date. They are applied all the same, so check "
            "both dates"
        )
        reader.note("event-before-issue", "suspect", days < issued, what, warning=True)
        orphan = (columns["event"] == "funge") & ~pd.Index(columns["new_isin"]).isin(bonds["isin"])
        what = "are funges whose new_isin is not in the bonds table, so no parent gets their amount"
        reader.note("funge-without-parent", "suspect", orphan, what, warning=True)
    return reader.frame(columns, listed(reader, isins, bonds))


def _only_exchanges_have_several_rows(reader: TableReader, columns: dict[str, Values]) -> None:
    rows = pd.DataFrame(columns)
    rivals = rows.duplicated(TABLE_KEYS["events"]) & ~rows.duplicated(
        [*TABLE_KEYS["events"], "new_isin"]
    )
    if (refused := (rivals & ~rows["event"].isin(EXCHANGES)).to_numpy()).any():
        reader.columns["new_isin"].refuse(
            refused,
            "differs from that of an earlier row of the same event. Only an exchange can be into "
            "several bonds. Remove the wrong row.",
        )
