"""The benchmark's figures mean something only if its scoring can fail."""

import pandas as pd

from benchmarks import scoring
from benchmarks.scenes import Fault, scene
from indexcore.control.findings import Alternative, Cause, NeededValue

DAY = pd.Timestamp("2010-06-01")
RIGHT, WRONG = "LU0141799501", "LU0119176310"
FAULT = Fault(DAY, ("our-stale-value",), subjects=(RIGHT,), since=DAY, input=RIGHT)


def cause(subject, explains=False, code="our-stale-value", since="2010-06-01", **fields):
    facts = {"date": "2010-06-01", "code": code, "subject": subject, "since": since}
    return Cause("No words count.", explains, 1.0, "series", **facts, **fields)


def test_only_the_first_cause_leads_and_its_ties_do_not_count():
    clean = scene("SFIFOC")
    assert scoring.leads(clean, [cause(RIGHT)], [FAULT])
    assert not scoring.leads(clean, [cause(WRONG, ties=(RIGHT,)), cause(RIGHT)], [FAULT])
    assert not scoring.leads(clean, [], [FAULT])


def test_an_explanation_of_another_fault_is_false_wherever_it_stands():
    causes = [cause(RIGHT, explains=True), cause(WRONG, explains=True)]
    assert scoring.false_explains(scene("SFIFOC"), causes, [FAULT]) == causes[1:]


def test_the_open_answer_must_give_the_true_value():
    clean = scene("SFIFOC")
    true = clean.data["fx"].set_index("date")["LU0141799501"][DAY]
    for error, right in ((0.01, True), (0.05, False)):
        needed = (NeededValue("LU0141799501", "2010-06-01", 1.0, true + error, 0.02),)
        assert (
            scoring.leads(clean, [cause(None, code="level-or-input", needed=needed)], [FAULT])
            == right
        )
    assert not scoring.leads(
        clean, [cause(None, code="level-or-input")], [Fault(DAY, ("parameter",))]
    )


def test_a_wrong_cause_that_leads_is_told_from_an_answer_that_names_none():
    clean, open_answer = scene("SFIFOC"), cause(None, code="some-input")
    assert scoring.names_another(clean, [cause(WRONG), cause(RIGHT)], [FAULT])
    assert not scoring.names_another(clean, [cause(RIGHT), cause(WRONG)], [FAULT])
    assert not scoring.names_another(clean, [open_answer, cause(WRONG)], [FAULT])


def test_the_code_and_the_day_must_be_right_too():
    clean = scene("SFIFOC")
    assert not scoring.names(clean, cause(RIGHT, code="their-stale-value"), FAULT)
    assert not scoring.names(clean, cause(RIGHT, since="2010-06-02"), FAULT)


def test_a_number_and_its_date_must_lie_in_the_ranges_that_are_given():
    fault = Fault(DAY, ("amendment",), subjects=("fee",), since=DAY, value=0.03)
    for values, days, right in (
        ((0.029, 0.031), ("2010-05-28", "2010-06-02"), True),
        ((0.02, None), ("2010-06-01", "2010-06-01"), True),
        ((0.032, 0.034), ("2010-05-28", "2010-06-02"), False),
        ((0.029, 0.031), ("2010-06-02", "2010-06-03"), False),
    ):
        named = cause("fee", code="amendment", theirs_range=values, since_range=days)
        assert scoring.names(scene("SFIFOC"), named, fault) == right


def test_the_open_answer_must_name_the_very_coupon():
    fault = Fault(DAY, ("their-missed-coupon",), subjects=(RIGHT,), since=DAY)
    for isin in (RIGHT, WRONG):
        coupon = Alternative("their-missed-coupon", isin, None, None, "2010-06-01")
        answer = cause(None, code="level-or-input", alternatives=(coupon,))
        assert scoring.names(scene("SFIFOC"), answer, fault) == (isin == RIGHT)
