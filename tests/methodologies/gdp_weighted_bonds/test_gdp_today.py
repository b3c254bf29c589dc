"""Revised and rebased GDP, and a country that was classed as developed after the guideline."""

import pytest

from indexcore.errors import InputError
from tests.methodologies.bond_index.world import World, noted

YEARS = range(2015, 2020)


def italy(index):
    """Its weight at each rebalance."""
    table = index.tables()["countries"]()
    return pytest.approx(table[table["country"] == "IT"]["weight"].tolist()[:3])


def with_gdp(*vintages):
    world = World("DE1", "IT1")
    world.tables["gdp"] = []
    for values, more in vintages:
        for country, gdp in values.items():
            for year in YEARS:
                world.add("gdp", country=country, year=year, gdp=gdp, **more)
    return world


@pytest.mark.parametrize(
    ("available", "weights"),
    [("2021-02-18", [0.25, 0.5, 0.5]), ("2021-02-19", [0.25, 0.25, 0.5])],
)
def test_each_selection_day_uses_the_figures_known_then(available, weights):
    vintages = ({"IT": 3.0}, {"available": available}), ({"DE": 3.0, "IT": 1.0}, {})
    for order in (vintages, vintages[::-1]):
        assert italy(with_gdp(*order).run("SOLGGDP")) == weights


OLD = {"DE": 3.0, "IT": 1.0}, {"base_year": 2010}
NEW = {"DE": 4.0, "IT": 1.0}, {"base_year": 2015}


def test_another_base_year_is_used_with_a_warning_until_it_is_named():
    index = with_gdp(NEW).run("SOLGGDP")
    (entry,) = noted(index, "gdp-of-other-base-year")
    assert (entry.warning, entry.facts) == (True, {"used": 2015, "named": 2010})
    assert italy(index) == [0.2] * 3
    assert not [e for e in with_gdp(NEW).run("SOLGGDP", gdp_base_year=2015).log if e.warning]


def test_the_definition_chooses_between_two_base_years_from_a_date():
    index = with_gdp(OLD, NEW).run("SOLGGDP")
    assert italy(index) == [0.25] * 3
    assert noted(index, "gdp-of-newer-base-year")[0].warning
    amended = with_gdp(OLD, NEW).run("SOLGGDP", **{"gdp_base_year@2021-02-26": 2015})
    assert italy(amended) == [0.25, 0.2, 0.2]


def test_two_base_years_are_never_mixed():
    world = with_gdp(({"DE": 3.0}, {"base_year": 2010}), ({"IT": 1.0}, {"base_year": 2015}))
    with pytest.raises(InputError, match="Dollars of 2015 and 2010 are not mixed"):
        world.run("SOLGGDP")


def test_polish_bonds_get_a_warning_whose_amendment_admits_them():
    world = World("DE1", first="2020-02-03", last="2020-06-05")
    world.bond("PL1", currency="PLN").rate("PLN", 4.5)
    start = {"start_date": "2020-02-28"}
    (entry,) = noted(world.run("SOLGGDP", **start), "developed-country-left-out")
    assert (entry.warning, str(entry.first), entry.facts["isins"]) == (True, "2020-04-22", ("PL1",))
    assert "developed.PL@2020-04-30=PLN and min_amount.PLN@2020-04-30" in entry.message

    admitted = {"developed.PL@2020-04-30": "PLN", "min_amount.PLN@2020-04-30": "5e9"}
    index = world.run("SOLGGDP", **start, **admitted)
    table = index.tables()["countries"]()
    assert table[table["country"] == "PL"]["weight"].tolist() == pytest.approx([0, 0, 0.5, 0.5])
    assert not noted(index, "developed-country-left-out")
