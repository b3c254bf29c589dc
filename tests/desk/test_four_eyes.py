"""With approvers, nothing that loosens the check takes effect on one person's word."""

import shutil

import pytest
import tomli_w

import indexcore
from indexcore import InputError
from tests.desk.helpers import query
from tests.desk.small import MON, THU, TRUE, TUE, WED, SmallDesk, definition


@pytest.fixture
def keys(tmp_path):
    return {name: indexcore.keygen(name, tmp_path / "keys", passphrase=None) for name in "ABCD"}


@pytest.fixture
def desk(tmp_path, keys):
    desk = SmallDesk(tmp_path / "desk", "AAA", "BBB")
    (desk.folder / "approvers").mkdir()
    for name in "ABC":
        shutil.copy(keys[name][1], desk.folder / "approvers")
    desk.top["approvers"] = "approvers"
    desk.approve = lambda name, id, **more: indexcore.approve(
        desk.folder, id, key=keys[name][0], **more
    )
    desk.pending = lambda: indexcore.exceptions(desk.folder).as_dict()["pending"]
    assert desk.passes(MON)
    return desk


@pytest.fixture
def proposed(desk, keys):
    desk.official["BBB"][TUE] += 25
    desk.morning(TUE)
    desk.accept("BBB", TUE, key=keys["A"][0], by="Somebody else")
    return desk


def test_an_acceptance_waits_for_a_second_approver(proposed, keys, run):
    desk = proposed
    assert [(each["id"], each["signed_by"]) for each in desk.pending()] == [("D1", ["A"])]
    assert not desk.passes(TUE)
    for name, said in (("A", "already signed"), ("D", "not among the desk's approvers")):
        with pytest.raises(InputError, match=said):
            desk.approve(name, "D1")
    with pytest.raises(InputError, match="D1 is already pending"):
        desk.accept("E1", key=keys["B"][0])
    assert run("approve", desk.folder, "D1", "--key", keys["B"][0]).status == 0
    assert desk.passes(TUE)
    by = indexcore.journal(desk.folder).acceptances["by"].item()
    assert (by[:3], by[-6:]) == ("A (", " and B")
    assert [indexcore.replay(desk.folder, run).status for run in (3, 4)] == ["break", "match"]


def test_a_decision_needs_a_key_even_if_the_line_is_taken_out(desk):
    del desk.top["approvers"]
    desk.deliver(MON)
    assert indexcore.exceptions(desk.folder).needs_key
    with pytest.raises(InputError, match="--key"):
        indexcore.override(desk.folder, "FUND", MON, 5, reason="Mine")


def test_an_override_changes_nothing_until_it_is_approved_and_can_be_rejected(desk, keys):
    indexcore.override(desk.folder, "FUND", MON, 5, reason="Mine", key=keys["A"][0])
    found = desk.morning(TUE).as_dict()
    assert (found["status"], found["indices"][0]["status"]) == ("waiting", "match")
    desk.approve("B", "D1", reject=True)
    assert desk.passes(TUE)
    with pytest.raises(InputError, match="was rejected"):
        desk.approve("C", "D1")


@pytest.mark.parametrize("error", [0, 3])
def test_a_pending_acceptance_lapses_when_its_level_changes(proposed, error):
    proposed.official["BBB"][TUE] = TRUE[TUE] + error
    assert proposed.passes(WED) == (not error)
    with pytest.raises(InputError, match="has lapsed"):
        proposed.approve("B", "D1")


LOOSER = {
    "tolerance": lambda desk, _: desk.entries["BBB"].update(tolerance=1),
    "anchor": lambda desk, _: desk.entries["BBB"].update(anchor=MON),
    "rules": lambda desk, _: desk.entries["BBB"].update(settings={"max_stale_days": 99}),
    "path": lambda desk, _: desk.entries["BBB"].update(official="other.csv"),
    "levels": lambda desk, _: desk.entries["BBB"].update(levels="week-end"),
    "removal": lambda desk, _: desk.entries.pop("BBB"),
    "no approvers": lambda desk, _: desk.top.clear(),
    "new key": lambda desk, keys: shutil.copy(keys["D"][1], desk.folder / "approvers"),
}


@pytest.mark.parametrize("edit", LOOSER)
def test_a_looser_setup_fails_the_morning_until_two_have_signed(desk, keys, edit):
    LOOSER[edit](desk, keys)
    assert not desk.passes(TUE)
    with pytest.raises(InputError, match="not among"):
        desk.approve("D", "D1")
    desk.approve("A", "D1")
    assert not desk.passes(WED)
    assert [each[2] for each in desk.failing()] == ["setup"]
    desk.approve("B", "D1")
    assert desk.passes(THU)
    assert desk.exceptions() == []


def test_a_stricter_setup_needs_no_approval(desk):
    (desk.folder / "approvers/C.pub").unlink()
    assert desk.passes(TUE)
    assert [(each["kind"], each["fails"]) for each in desk.exceptions()] == [("setup", False)]
    (desk.folder / "approvers/B.pub").unlink()
    with pytest.raises(InputError, match="fewer than two"):
        desk.morning(WED)


def test_a_setup_that_was_never_approved_has_confirmed_nothing(desk):
    del desk.official["BBB"][TUE]
    desk.morning(TUE)
    desk.official["BBB"][TUE] = TRUE[TUE]
    desk.entries["BBB"]["official"] = "my own.csv"
    desk.morning(WED)
    del desk.official["BBB"][TUE]
    desk.entries["BBB"]["official"] = "BBB.csv"
    assert not desk.passes(WED)
    assert (desk.pending(), desk.failing()) == ([], [("BBB", TUE, "missing-level")])


def test_an_approval_is_of_the_setup_as_it_was_proposed(desk):
    desk.entries["BBB"]["tolerance"] = 0.01
    assert desk.morning(TUE).indices["status"].tolist() == ["match", "waiting"]
    assert indexcore.replay(desk.folder, 2).departures == ()
    desk.approve("A", "D1")
    desk.entries["BBB"]["tolerance"] = 50
    desk.deliver(TUE)
    desk.approve("B", "D1")
    assert not desk.passes(TUE)
    assert "from 0.01 to 50" in desk.pending()[0]["what"]


def test_a_proposal_that_was_altered_cannot_be_approved(proposed):
    query(proposed.folder, "DROP TRIGGER proposals_update")
    query(proposed.folder, "UPDATE proposals SET content = replace(content, 'Known', 'Other')")
    with pytest.raises(InputError, match="has been altered"):
        proposed.approve("B", "D1")


@pytest.mark.parametrize(
    "change", [{"ticker": "BBB"}, {"components": [{"id": "FUND", "weight": 1, "aliases": ["X"]}]}]
)
def test_another_name_for_a_column_waits_for_approval(desk, change):
    (desk.folder / "AAA.toml").write_text(tomli_w.dumps(definition("AAA") | change), "utf-8")
    desk.morning(TUE)
    assert len(desk.pending()) == 1
