"""What a bond's name tells: its coupon, and whether it is an ordinary fixed-coupon bond."""

import re
import unicodedata

import pandas as pd

from indexcore.english import first_few
from indexcore.log import LogEntry, Notice

# Words, issuers' abbreviations and vendors' tickers.
_KINDS = {
    "inflation-linked": r"inflation\w*|index[- ]?linked|indexed|index[ée]e?s?|indicizzat[oi]|linker"
    r"|I/L|ILB|TIPS|TII|UKTI|UKGI|DBRI|OBLI|JGBI|CANRRB|RRB|BTP ?Italia"
    r"|(?:DBR|OBL|OAT|FRTR|BTAN|BTPS?|SPGB|Bund|Bobl)[ /]?[€e]i|OAT ?i|BTPi",
    "floating": r"FRN|float\w*|variable|variabile|CCTS?|CCT-?eu",
    "bill": r"T-?bills?|bills?|BUBILLS?|BTF|BOTS?|letras?",
    "strip": r"strips?|stripped",
}
_FRACTION = r"(?:(?P<above>[1-9][0-9]?)/(?P<below>2|4|8|16|32))"
_COUPON = rf"(?<![\w./,])(?:(?P<whole>[0-9]{{1,2}}(?:[.,][0-9]+)?)(?![0-9/]))?[ -]*{_FRACTION}?"
_MATURITY = r"[0-9]{1,2}[-/.](?:(?:[0-9]{1,2}|[A-Za-z]{3})[-/.])?(?:[0-9]{4}|[0-9]{2})\b"

_OTHER_TYPE = Notice(
    "name-suggests-type",
    "suspect",
    "The type is fixed, but the name suggests {type}, for {bonds}. Such a bond can be selected. "
    "If the name is right, set its type to {type}.",
    warning=True,
)


def coupon_in(name: str) -> float | None:
    """From `4¼% Treasury Gilt 2027` or `DBR 2 1/2 02/15/30`. None unless it is the only one."""
    text = re.sub("[¼-¾⅛-⅞]", lambda sign: f" {unicodedata.normalize('NFKC', sign[0])}", name)
    text = text.replace("\u2044", "/")
    if "%" in text:
        found = [m for m in re.finditer(rf"{_COUPON} ?%", text) if m["whole"] or m["above"]]
        found = found if text.count("%") == 1 else []
    else:
        found = list(re.finditer(rf"^[^\W\d][^0-9]*?\s{_COUPON}\s+{_MATURITY}[^0-9]*$", text))
    if len(found) != 1 or not (found[0]["whole"] or found[0]["above"]):
        return None
    whole, above, below = found[0].group("whole", "above", "below")
    if above and (int(above) >= int(below) or not (whole or "0").isdigit()):
        return None
    return float((whole or "0").replace(",", ".")) + (int(above) / int(below) if above else 0)


def doubt_types(bonds: pd.DataFrame) -> list[LogEntry]:
    """Vendors call many bonds conventional that an index of fixed-coupon bonds must not hold."""
    fixed = bonds[(bonds["type"] == "fixed") & (bonds["name"] != "")]
    log = []
    for kind, words in _KINDS.items():
        pattern = re.compile(rf"(?i)(?<![^\W_])(?:{words})(?![^\W\d_])")
        doubtful = [
            f"{isin} ({name})"
            for isin, name in zip(fixed["isin"].tolist(), fixed["name"].tolist(), strict=True)
            if pattern.search(name)
        ]
        if doubtful:
            names = first_few(doubtful, 20)
            log.append(_OTHER_TYPE.about(bonds.attrs["source"], type=kind, bonds=names))
    return log
