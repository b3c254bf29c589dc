"""A rebalance that the provider puts off keeps its selection, and takes effect later."""

import pytest

from indexcore.errors import InputError
from tests.methodologies.bond_index.world import World, exactly, growth, level, noted

LATER = "2021-02-26:2021-03-03"


def world():
    """DE2 qualifies on the Selection Day, 18 February, and DE3 only some days after it."""
    made = World("DE1").bond("DE2", issue_date="2021-02-01", maturity="2022-02-26")
    made.bond("DE3", issue_date="2021-02-19").quote("DE3", "2021-03-04", 50)
    return made.quote("DE1", "2021-03-01", 110).quote("DE1", "2021-03-04", 121)


def test_the_old_holdings_earn_the_days_between():
    assert growth(world().run("SOLGGDP"), "2021-03-01") == exactly(1.05)
    index = world().run("SOLGGDP", postponed_rebalances=LATER)
    assert growth(index, "2021-03-01") == exactly(1.1)
    assert growth(index, "2021-03-04") == exactly((121 + 100) / (110 + 100))
    schedule = index.tables()["schedule"]().astype(str).to_numpy().tolist()
    assert schedule[1:3] == [["2021-02-18", "2021-03-03"], ["2021-03-23", "2021-03-31"]]
    (entry,) = noted(index, "rebalance-postponed")
    assert f"{entry.first}:{entry.last}" == LATER


@pytest.mark.parametrize("day", ["2021-02-26", "2021-03-02", "2021-03-03", "2021-03-04"])
def test_an_anchor_or_an_end_may_lie_between_the_two_days(day):
    whole = world().run("SOLGGDP", postponed_rebalances=LATER)
    ended = world().run("SOLGGDP", day, postponed_rebalances=LATER)
    assert ended.unrounded[-1] == exactly(level(whole, day))
    anchor = {"anchor.date": day, "anchor.level": level(whole, day)}
    anchored = world().run("SOLGGDP", postponed_rebalances=LATER, **anchor)
    assert anchored.unrounded[-1] == exactly(whole.unrounded[-1])


def test_the_capping_day_stays():
    index = World("DE1", "DE2").run("SOLERPTR", postponed_rebalances="2021-04-30:2021-05-04")
    schedule = index.tables()["schedule"]().astype(str).to_numpy().tolist()
    assert schedule[1] == ["2021-04-22", "2021-04-27", "2021-05-04"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2021-02-26", "write both days"),
        ("2021-02-26:2021-02-27", "no business day after"),
        ("2021-02-26:2021-02-25", "no business day after"),
        ("2021-02-25:2021-03-01", "must be a rebalance day"),
        ("2021-02-26:2021-03-31", "between it and the next"),
        (f"{LATER},2021-02-26:2021-03-04", "twice"),
    ],
)
def test_a_postponement_that_does_not_fit_the_schedule_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        world().run("SOLGGDP", postponed_rebalances=text)


def test_a_postponed_day_that_is_also_dropped_is_refused_with_the_way_out():
    both = {"postponed_rebalances": "2021-02-26:2021-03-02", "extra_holidays": "2021-02-26"}
    with pytest.raises(InputError, match="Take it out of extra_holidays"):
        World("DE1").run("SOLGGDP", **both)
