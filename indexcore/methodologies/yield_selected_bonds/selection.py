"""Ranks the countries by yield, and each country's bonds by size (SOLERP §2.1)."""

from typing import NamedTuple

import numpy as np

from indexcore.arrays import Floats, Integers, Values, as_days
from indexcore.bonds.yields import yields
from indexcore.errors import InputError
from indexcore.formulas.interpolation import interpolated_yield, reference_bonds
from indexcore.log import Notice
from indexcore.methodologies.bond_index.data.data_log import Notes
from indexcore.methodologies.bond_index.data.market import BondQuotes
from indexcore.methodologies.bond_index.data.universe import Universe
from indexcore.methodologies.bond_index.holdings.positions import Held, Verdicts
from indexcore.methodologies.bond_index.method import Choice
from indexcore.methodologies.yield_selected_bonds.definition import YieldSelectedBonds

ONE_MATURITY = Notice(
    "one-reference-maturity",
    "assumed",
    "Its reference bonds share one maturity, so the largest one's yield is used.",
    warning=True,
)


class _Curve(NamedTuple):
    bond_a: str = ""
    years_a: float = np.nan
    yield_a: float = np.nan
    bond_b: str = ""
    years_b: float = np.nan
    yield_b: float = np.nan
    interpolated_yield: float = np.nan


def select(
    definition: YieldSelectedBonds,
    market: BondQuotes,
    day: int,
    pool: tuple[Verdicts, Floats],
    held: Held,
    notes: Notes,
) -> Choice:
    universe, (verdicts, amounts) = market.universe, pool
    country, eligible = universe.country, np.flatnonzero(verdicts.passed)
    rank = _ranks(universe, eligible, amounts, held)
    years = np.where(verdicts.passed, universe.maturity, np.nan) - day
    years /= definition.days_per_year
    bond_yield = np.full(len(amounts), np.nan)
    bond_yield[eligible] = _yields(market, day, eligible, notes)

    counts = np.bincount(country.codes[eligible], minlength=len(country.names))
    candidates = eligible[np.lexsort((eligible, amounts[eligible]))[::-1]]
    if definition.reference_bonds == "top5":
        candidates = candidates[rank[candidates] <= definition.bonds_per_country]
    curves = [_Curve()] * len(counts)
    for code in np.flatnonzero(counts >= definition.min_bonds).tolist():
        bonds = candidates[country.codes[candidates] == code]
        curves[code] = _curve(universe.isin[bonds], years[bonds], bond_yield[bonds], definition)
        if not curves[code].bond_b:
            notes.add(ONE_MATURITY, country.names[code], day)

    at_tenor = np.array([each.interpolated_yield for each in curves])
    place = np.argsort(np.argsort(-at_tenor, kind="stable")) + 1.0
    place[np.isnan(at_tenor)] = np.nan
    too_few = f"fewer than {definition.min_bonds} eligible bonds"
    outranked = f"not among the {definition.countries} highest yields"
    selected = place <= definition.countries
    verdicts.reject(np.isnan(place)[country.codes], f"country has {too_few}")
    verdicts.reject(~selected[country.codes], f"country is {outranked}")
    first = definition.bonds_per_country
    verdicts.reject(rank > first, f"not among the country's first {first} bonds")
    if not selected.any():
        raise InputError(
            f"Every country has {too_few} on the Selection Day {as_days(day)} "
            f"({verdicts.summary()}). Check the bond tables."
        )

    reason = np.where(selected, "selected", np.where(np.isnan(place), too_few, outranked))
    reason = reason.astype(object)
    for code in np.flatnonzero(counts == 0).tolist():
        reason[code] = verdicts.why_none(country.codes == code)
    countries = {
        "country": np.array(country.names, dtype=object),
        "selected": selected,
        "reason": reason,
        "eligible_bonds": counts,
        **dict(zip(_Curve._fields, map(np.array, zip(*curves, strict=True)), strict=True)),
        "rank": place,
    }
    workings = {"years": years, "yield": bond_yield, "rank": rank}
    counts_rank = selected[country.codes] | (definition.reference_bonds == "top5")
    tied = _tied(universe, amounts, np.where(counts_rank, rank, np.nan), first)
    return Choice(verdicts, amounts, workings, countries, tied)


def _tied(universe: Universe, amounts: Floats, rank: Floats, last_place: int) -> tuple[int, ...]:
    """The bonds on both sides of a country's last place, where amount and maturity are equal."""

    def keyed(place: int) -> dict[tuple[str, float, int], int]:
        bonds = np.flatnonzero(rank == place).tolist()
        return {(universe.country[b], amounts[b], universe.maturity[b]): b for b in bonds}

    inside, outside = keyed(last_place), keyed(last_place + 1)
    return tuple(side[key] for key in inside if key in outside for side in (inside, outside))


def _ranks(universe: Universe, bonds: Integers, amounts: Floats, held: Held) -> Floats:
    """Within each country, from 1: by amount, maturity, membership, issue date and ISIN."""
    country = universe.country.codes
    criteria = amounts[bonds], universe.maturity[bonds], np.isin(bonds, held.bonds)
    keys = (-country[bonds], *criteria, universe.issued[bonds], bonds)
    ordered = bonds[np.lexsort(keys[::-1])[::-1]]
    rank = np.full(len(amounts), np.nan)
    rank[ordered] = np.arange(len(bonds)) - np.searchsorted(country[ordered], country[ordered]) + 1
    return rank


def _yields(market: BondQuotes, day: int, bonds: Integers, notes: Notes) -> Floats:
    marks, coupons = market.on(day, bonds, notes), market.universe.coupons
    settlement = market.settlement(np.full(len(bonds), day))
    dirty, compounding = (marks.bid + marks.accrued)[0], market.definition.yield_compounding
    own = yields(coupons, coupons.rows(bonds, settlement), settlement, dirty, compounding).percent
    supplied = market.supplied("yield", np.array([day]), marks.rows)[0]
    found = np.where(np.isnan(supplied), own, supplied)
    if not (sound := np.isfinite(found)).all():
        at = np.argmin(sound)
        raise InputError(
            f"{market.source}: {market.universe.isin[bonds[at]]} has no yield at its bid of "
            f"{marks.bid[0, at]:g} on {as_days(day)}. Correct the price."
        )
    return found


def _curve(isin: Values, years: Floats, percent: Floats, definition: YieldSelectedBonds) -> _Curve:
    if (years == years[0]).all():
        return _Curve(isin[0], years[0], percent[0], interpolated_yield=percent[0])
    a, b = reference_bonds(years, definition.tenor)
    at_tenor = interpolated_yield(years, percent, definition.tenor)
    return _Curve(isin[a], years[a], percent[a], isin[b], years[b], percent[b], at_tenor)
