"""The headings under which publishers give the rates that the indices need."""

import re
from collections.abc import Set
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from indexcore.inputs.parsing.cells import key

_OVERNIGHT = {
    "fedfunds": "EFFR, DFF, FEDL01, USONFFE, RIFSPFF_N.D, RIFSPFF_N.B, Fed Funds Effective, "
    "Federal Funds Effective, Effective Federal Funds, Effective Fed Funds",
    "eonia": "EONIARATE, EON.D.EONIA_TO.RATE, BBK01.ST0304, Euro Overnight Index Average",
    "estr": "ESTER, ESTRON, EUROSTR, EST.B.EU000A2X2A25.WT, ECBESTRVOLWGTTRMDMNRT, "
    "BBMMB.D.EU000A2X2A25.WT, Euro short-term, Euro short-term rate",
    "sofr": "SOFRRATE, USDSOFR, Secured Overnight Financing",
    "sonia": "SONIO/N, IUDSOIA",
}
# A family's names, and its codes for a tenor of n months.
_TERM = {
    "euribor": (
        ("EURIBOR", "EUR EURIBOR"),
        ("EUR{n:03}M", "EURIBOR{n}MD", "BBIG1.D.D0.EUR.MMKT.EURIBOR.M{n:02}.BID._Z"),
    ),
    "usdlibor": (
        ("USD LIBOR", "LIBOR USD", "US dollar LIBOR"),
        ("US{n:04}M", "USD{n}MFSR", "USD{n}MTD156N"),
    ),
    "termsofr": (("Term SOFR", "CME Term SOFR"), ("TSFR{n}M",)),
}
_RIVALS = "euribor|libor|sofr|swap|eurepo|yield|future|forward|treasury"
_TENOR = re.compile(
    r"(?i)(?<![a-z0-9])[0-9]{1,2}[ -]?(?:days|w|wk|weeks?|m|mo|mth|months?|mois|monate?|y|years?)\b"
)
_DERIVED = re.compile(
    r"(?i)[0-9]+[ -]?days? ?(average|avg)|\b(30|90|180)d\b|compounded|percentile|target|swap|\bpre-"
)
# What the same publishers offer beside them. SOFR Index is no ticker, but the compounded index.
_OTHERS = "OBFR TGCR BGCR SOFRAI SOFRINDEX TERMSOFR DFEDTAR DFEDTARU DFEDTARL IORB"
_CURRENCIES = "usd gbp chf jpy aud cad nzd sgd dkk nok sek hkd ils cny"


@dataclass(frozen=True)
class UsualNames:
    """All as keys."""

    full: frozenset[str] = frozenset()  # enough by themselves
    short: frozenset[str] = frozenset()  # such as 3m: enough in a sheet about the right family
    families: tuple[str, ...] = ()
    others: frozenset[str] = frozenset()  # the other rates that are known

    def is_about_family(self, titles: str) -> bool:
        """Whether the titles name this family of rates, and no other that has tenors."""
        named = [name for name in self.families if name in titles]
        return bool(named) and not re.search(_RIVALS, re.sub("|".join(named), "", titles))

    def is_shortened(self, forms: Set[str]) -> bool:
        """Whether a label has only the tenor, the family or a part of it, as `LIBOR3M` does."""
        if self.families == ("eurofxref",):
            return bool(forms & {*self.short, *self.families})
        tenors = "|".join(sorted(self.short, key=len, reverse=True))
        parts = (re.sub(f"^({tenors})|({tenors})$", "", form, count=1) for form in forms)
        return any(name.startswith(part) for part in parts for name in self.families)

    def is_other(self, text: str, forms: Set[str]) -> bool:
        """Whether a label, which is none of the `full` names, is of another rate or tenor."""
        if forms & self.others:
            return True
        if not self.full or self.families == ("eurofxref",):
            return False
        tenors = {key(found) for found in _TENOR.findall(text)}
        rest = re.sub("|".join(self.families), "", key(text))
        # 3M LIBOR may be the US dollar's, unless it names another currency.
        named = re.findall(f"{_RIVALS}|(?:gbp|chf|jpy|eur)(?=libor)", rest) if self.families else []
        is_other_family = any(word not in self.families[0] for word in named)
        return bool(tenors - self.short) or is_other_family or bool(_DERIVED.search(text))


@cache
def _known_rates() -> set[str]:
    names = [*_OVERNIGHT, *(f"{family}{n}m" for family in _TERM for n in (1, 2, 3, 6, 9, 12))]
    return {*map(key, _OTHERS.split()), *names}.union(*(_own_names(name).full for name in names))


@lru_cache(maxsize=256)
def usual_names(series_id: str) -> UsualNames:
    own = _own_names(name := key(series_id))
    known = set(_CURRENCIES.split()) if own.families == ("eurofxref",) else _known_rates()
    others = known - own.full - own.short - {name, *own.families}
    return replace(own, others=frozenset(others)) if own.full else own


def _own_names(name: str) -> UsualNames:
    if name in _OVERNIGHT:
        return UsualNames(frozenset(map(key, _OVERNIGHT[name].split(","))))
    if found := re.fullmatch(rf"({'|'.join(_TERM)})([0-9]{{1,2}})m", name):
        names, codes = _TERM[found[1]]
        months = int(found[2])
        units = "m", "mo", "mth", "month", "months", "mois", "monate"
        tenors = [f"{months}{unit}" for unit in units]
        families = tuple(map(key, names))
        full = [
            *(key(code.format(n=months)) for code in codes),
            *(both for f in families for tenor in tenors for both in (f + tenor, tenor + f)),
        ]
        return UsualNames(frozenset(full), frozenset(tenors), families)
    if found := re.fullmatch("eur([a-z]{3})", name):  # the ECB's reference rates
        quoted = found[1]
        full = [f"exrd{quoted}eursp00a", f"bbex3d{quoted}eurbbac000"]
        short = [quoted, *["eur=", "dexuseu"] * (quoted == "usd")]  # as at LSEG and at FRED
        return UsualNames(frozenset(full), frozenset(short), ("eurofxref",))
    return UsualNames()
