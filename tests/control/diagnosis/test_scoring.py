"""The benchmark's figures mean something only if its scoring can fail."""

import pandas as pd

from benchmarks import scoring
from benchmarks.scenes import Fault, scene
from indexcore.control.findings import Cause, NeededValue

DAY = pd.Timestamp("2010-06-01")
FAULT = Fault(DAY, ("LU0141799501", "on 2010-06-01"), input="LU0141799501")
RIGHT, WRONG = "A stale LU0141799501 on 2010-06-01", "A stale LU0119176310 on 2010-06-01"


def cause(what, explains=False, **fields):
    return Cause(what, explains, 1.0, "series", what, date="2010-06-01", **fields)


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
    what = "The official level of 2010-06-01 or one of that day's inputs"
    for error, right in ((0.01, True), (0.05, False)):
        needed = (NeededValue("LU0141799501", "2010-06-01", 1.0, true + error, 0.02),)
        assert scoring.leads(clean, [cause(what, needed=needed)], [FAULT]) == right
    assert not scoring.leads(clean, [cause(what)], [Fault(DAY, ("fee",))])


def test_a_wrong_cause_that_leads_is_told_from_an_answer_that_names_none():
    clean, open_answer = scene("SFIFOC"), cause("One of the inputs of 2010-06-01")
    assert scoring.names_another(clean, [cause(WRONG), cause(RIGHT)], [FAULT])
    assert not scoring.names_another(clean, [cause(RIGHT), cause(WRONG)], [FAULT])
    assert not scoring.names_another(clean, [open_answer, cause(WRONG)], [FAULT])
