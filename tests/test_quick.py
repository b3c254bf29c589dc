from types import SimpleNamespace

from tests import quick
from tests.quick import Cost, choose, read_costs


def test_every_folder_is_covered_and_the_files_share_the_rest_of_the_time():
    costs = {f"tests.a.test_many::{n}": Cost(1 + n / 100) for n in range(9)}
    costs |= {"tests.a.test_few::x": Cost(2), "tests.b.test_long::x": Cost(6)}
    costs["tests.b.test_long::y"] = Cost(0.1, {"office": 30})
    chosen, _ = choose(costs, 10.5)
    many = {"tests.a.test_many::0", "tests.a.test_many::1"}
    assert chosen == {*many, "tests.a.test_few::x", "tests.b.test_long::x"}


def test_a_shared_fixture_is_paid_for_once(tmp_path):
    shared = '<property name="shared fixture books" value="4"/>'
    (report := tmp_path / "times.xml").write_text(
        f"""<testsuite>
        <testcase classname="tests.test_a" name="x[1]" time="5">
            {shared}<property name="charged" value="4"/></testcase>
        <testcase classname="tests.test_a" name="x[2]" time="1">{shared}</testcase>
        <testcase classname="tests.test_a" name="y" time="1">{shared}</testcase>
        <testcase classname="tests.test_a" name="z" time="0">
            <property name="marked slow" value="1"/></testcase>
        </testsuite>""",
        "utf-8",
    )
    assert choose(read_costs(report), 60) == ({"tests.test_a::x", "tests.test_a::y"}, 7)


def test_each_case_of_a_listed_function_is_marked(tmp_path, monkeypatch):
    monkeypatch.setattr(quick, "LISTED", tmp_path / "slow.txt")
    quick.LISTED.write_text("tests.a.test_b::test_old\n", "utf-8")
    marks = {"tests/a/test_b.py::test_old[x::y/z]": [], "tests/a/test_b.py::test_new": []}
    items = [
        SimpleNamespace(nodeid=name, get_closest_marker=lambda _: None, add_marker=own.append)
        for name, own in marks.items()
    ]
    quick.Plugin().pytest_collection_modifyitems(items)
    assert [[mark.name for mark in own] for own in marks.values()] == [["slow"], []]
