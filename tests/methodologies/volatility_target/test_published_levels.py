"""Levels that S&P and Solactive published for indices with rules like ours."""

import pandas as pd
import pytest

import indexcore


@pytest.mark.parametrize(
    ("ticker", "days", "bound"),
    [
        ("SPXAV10P", 1156, 0.01),
        ("SPXT15UT", 2974, 0.005),
        ("SPXT5UE", 34, 0.01),
        ("SOLEN095", 1304, 0.02),
    ],
)
def test_the_published_levels_are_reproduced_in_a_workbook(
    ticker, days, bound, real_data, tmp_path
):
    folder = real_data / "providers" / ticker
    official = pd.read_csv(folder / "official.csv", index_col=0, parse_dates=True).iloc[:, 0]
    result = indexcore.calculate(folder / "definition.toml", folder / "inputs")
    differences = (result.levels["level_unrounded"] - official).dropna()
    assert len(differences) == days
    assert differences.abs().max() <= bound
    assert result.save(tmp_path / "book.xlsx").passed
    assert indexcore.verify(tmp_path / "book.xlsx").passed


def test_an_anchored_check_finds_nearly_every_day_exact(real_data):
    folder = real_data / "providers" / "SPXAV10P"
    files = folder / "definition.toml", folder / "inputs", folder / "official.csv"
    found = indexcore.check(*files, anchor="2021-12-20").as_dict()
    assert found["compared"] == 1155
    assert found["days_that_differ"] <= 0.01 * found["compared"]


def test_the_published_excess_return_tells_its_funding_from_the_others(real_data):
    folder = real_data / "providers" / "SPXT5UE"
    last = pd.read_csv(folder / "official.csv")["level"].iloc[-1]
    for funding in ("cash", "none"):
        settings = {"funding": funding}
        result = indexcore.calculate(
            folder / "definition.toml", folder / "inputs", settings=settings
        )
        assert result.levels["level_unrounded"]["2026-05-01"] - last > 0.2
