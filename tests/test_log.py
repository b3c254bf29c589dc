import datetime as dt
import json

import numpy as np

from indexcore.log import Notice, facts_as_json, facts_from_json

DAY = dt.date(2024, 3, 5)


def test_an_entry_keeps_the_facts_that_its_sentence_was_made_from():
    carried = Notice("carried", "filled", "The value of {used} is used.")
    entry = carried.about("F1", DAY, used=dt.date(2024, 3, 4))
    assert str(entry) == "F1, 2024-03-05: The value of 2024-03-04 is used."
    assert (entry.code, entry.facts) == ("carried", {"used": dt.date(2024, 3, 4)})


def test_facts_come_back_from_json_with_their_types():
    facts = {"day": DAY, "text": "2024-03-05", "days": (DAY, DAY), "was": None, "n": np.int64(3)}
    assert facts_from_json(json.loads(json.dumps(facts_as_json(facts)))) == facts
