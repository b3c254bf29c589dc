"""Chooses the tests of the quick run, `pytest -m "not slow"`, from the times of a full run.

    python -m pytest --junitxml times.xml
    python -m tests.quick times.xml

That writes `slow.txt`, whose tests get the marker. A new test is in the quick run until the next
such choice, unless it has the marker itself.
"""

import argparse
import time
from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree import ElementTree

import pytest

LISTED = Path(__file__).with_name("slow.txt")
_SHARED, _MARKED = "shared fixture ", "marked slow"


def function_of(classname, name):
    """All the cases of one function are in or out together."""
    return f"{classname}::{name.partition('[')[0]}"


class Plugin:
    """Marks the listed tests, and adds to the JUnit report what its times do not show."""

    def __init__(self):
        self._setups, self._charged = {}, 0.0

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items):
        listed = set(LISTED.read_text("utf-8").splitlines())
        for item in items:
            path, *classes, name = item.nodeid.partition("[")[0].split("::")
            classname = ".".join([*path.removesuffix(".py").split("/"), *classes])
            if item.get_closest_marker("slow"):
                item.user_properties.append((_MARKED, 1))
            elif function_of(classname, name) in listed:
                item.add_marker(pytest.mark.slow)

    @pytest.hookimpl(wrapper=True)
    def pytest_fixture_setup(self, fixturedef):
        start = time.perf_counter()
        try:
            return (yield)
        finally:
            if fixturedef.scope != "function":
                seconds, name = time.perf_counter() - start, fixturedef.argname
                self._setups[name] = f"{_SHARED}{fixturedef.baseid} {name}", seconds
                self._charged += seconds

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_setup(self, item):
        """A shared fixture's time is in that of its first test, but any of its tests needs it."""
        self._charged = 0.0
        try:
            return (yield)
        finally:
            used = [name for name in item.fixturenames if name in self._setups]
            item.user_properties += [self._setups[name] for name in used]
            item.user_properties += [("charged", self._charged)] * bool(self._charged)


@dataclass
class Cost:
    seconds: float = 0.0
    shared: dict = field(default_factory=dict)  # seconds by fixture


def read_costs(report):
    """By function, without the cases that have the marker themselves."""
    costs = {}
    for case in ElementTree.parse(report).iter("testcase"):
        notes = {each.get("name"): each.get("value") for each in case.iter("property")}
        if _MARKED not in notes:
            cost = costs.setdefault(function_of(case.get("classname"), case.get("name")), Cost())
            cost.seconds += float(case.get("time")) - float(notes.get("charged", 0))
            cost.shared |= {k: float(v) for k, v in notes.items() if k.startswith(_SHARED)}
    return costs


def choose(costs, seconds):
    """Each folder's cheapest test, and then equal time for each file, with its cheapest first."""
    chosen, paid, spent = set(), set(), Counter()

    def file(name):
        return name.partition("::")[0]

    def price(name):
        unpaid = (setup for fixture, setup in costs[name].shared.items() if fixture not in paid)
        return costs[name].seconds + sum(unpaid)

    def take(name):
        spent[file(name)] += price(name)
        paid.update(costs[name].shared)
        chosen.add(name)

    folders = {}
    for name in costs:
        folders.setdefault(file(name).rpartition(".")[0], []).append(name)
    for names in folders.values():
        take(min(names, key=price))
    while fitting := [n for n in costs if n not in chosen and price(n) <= seconds - spent.total()]:
        take(min(fitting, key=lambda name: spent[file(name)] + price(name)))
    return chosen, spent.total()


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("reports", nargs="+", help="JUnit files; a later one's times count")
    parser.add_argument("--seconds", type=float, default=50, help="of test time in those reports")
    arguments = parser.parse_args()
    costs = {name: cost for each in arguments.reports for name, cost in read_costs(each).items()}
    chosen, seconds = choose(costs, arguments.seconds)
    lines = ["# Written by `python -m tests.quick`.", *sorted(set(costs) - chosen)]
    LISTED.write_text("\n".join(lines) + "\n", "utf-8")
    print(f"{len(chosen)} of {len(costs)} test functions are in the quick run: {seconds:.0f} s.")


if __name__ == "__main__":
    main()
