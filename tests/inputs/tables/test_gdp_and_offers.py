"""Tables whose keys may have several rows: GDP's vintages and base years, and exchange offers."""

import pandas as pd
import pytest

from indexcore.control.input_changes import TableChanges
from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import Needs


def download(folder, updated, figures, name="GDP (constant 2015 US$)", code="NY.GDP.MKTP.KD"):
    years, values = (",".join(f'"{each}"' for each in part) for part in (figures, figures.values()))
    (folder / f"API_{code}_DS2_en_csv_v2_{updated[2:4]}{updated[5:7]}123.csv").write_text(
        f'"Data Source","World Development Indicators",\n\n"Last Updated Date","{updated}",\n\n'
        f'"Country Name","Country Code","Indicator Name","Indicator Code",{years},\n'
        f'"Italy","ITA","{name}","{code}",{values},\n',
        "utf-8",
    )


def table(source, name):
    return load(source, Needs(tables=(name,))).tables[name]


def figures(folder):
    rows = table(folder, "gdp").drop(columns="country")
    return rows.to_csv(header=False, index=False, float_format="%g").split()


@pytest.mark.parametrize(
    ("name", "year"),
    [
        ("GDP (constant 2010 US$)", "2010"),
        ("PIB (US$ a precios constantes de 2015)", "2015"),
        ("GDP", ""),
    ],
)
def test_the_base_year_is_read_from_the_indicators_name(tmp_path, name, year):
    download(tmp_path, "2024-01-10", {2022: 5}, name)
    assert figures(tmp_path) == [f"2022,5,,{year}"]
    log = load(tmp_path, Needs(tables=("gdp",))).log
    assert [each.warning for each in log if each.code == "gdp-indicator"] == [not year]


@pytest.mark.parametrize("code", ["NY.GDP.MKTP.CD", "NY.GDP.MKTP.PP.KD"])
def test_another_indicator_is_refused(tmp_path, code):
    download(tmp_path, "2024-01-10", {2022: 5}, "GDP", code)
    with pytest.raises(InputError, match=f"holds {code}, which would give other weights"):
        figures(tmp_path)


def test_a_later_download_counts_from_its_own_date(tmp_path):
    download(tmp_path, "2024-06-28", {2021: 4, 2022: 6, 2023: 7})
    download(tmp_path, "2023-07-25", {2021: 4, 2022: 5})
    download(tmp_path, "2021-05-25", {2019: 2}, "GDP (constant 2010 US$)")
    assert figures(tmp_path) == [
        "2019,2,,2010",
        "2021,4,,2015",
        "2022,5,,2015",
        "2022,6,2024-06-28,2015",
        "2023,7,2024-06-28,2015",
    ]


def test_two_figures_for_a_year_need_different_dates():
    rows = pd.DataFrame({"country": "IT", "year": [2021, 2022, 2022], "gdp": [4, 5, 6]})
    with pytest.raises(InputError, match="differs from"):
        table({"gdp": rows}, "gdp")
    revised = table({"gdp": rows.assign(available=[None, None, "2024-06-28"])}, "gdp")
    changes = TableChanges("gdp", table({"gdp": rows[:2]}, "gdp"), revised)
    assert (changes.added.tolist(), changes.removed.any()) == ([False, False, True], False)
    assert changes.cells("gdp")["after"].tolist() == [6]


def test_only_an_exchange_has_a_row_for_each_new_bond():
    new = {"new_isin": ["GR0128010676", "GR0128011682"], "new_nominal": [31.5, 15]}
    rows = pd.DataFrame({"date": "2012-03-12", "isin": "GR0124032666", **new})
    events = table({"events": rows.assign(event="distressed-exchange")}, "events")
    assert events["new_nominal"].tolist() == [31.5, 15]
    with pytest.raises(InputError, match="Only an exchange can be into several bonds"):
        table({"events": rows.assign(event="funge")}, "events")
