"""A button's work runs beside the calls that ask after it."""

import threading
from pathlib import Path

import pytest

import indexcore
from indexcore import progress
from indexcore_addin import advice
from tests.addin.com import ComError, call_udf


def macro(name, *texts):
    return call_udf("indexcore_addin.macros", name, map(str, texts))


def reply():
    while (found := macro("wait"))[0] < 0:
        pass
    return tuple(found)


@pytest.fixture
def go_on(monkeypatch):
    """The template command then stays at its first step until this event is set."""
    event, real = threading.Event(), indexcore.template

    def slow(*arguments, **options):
        progress.report("Thinking")
        event.wait(30)
        progress.report("Writing")
        return real(*arguments, **options)

    monkeypatch.setattr(indexcore, "template", slow)
    yield event
    event.set()


def test_the_step_shows_and_other_work_has_to_wait(go_on, tmp_path):
    macro("start", "template", "SFIFOC", tmp_path)
    while macro("wait")[1] != "Thinking":
        pass
    with pytest.raises(ComError, match=r"still busy.*Thinking"):
        macro("start", "template", "SOLERP", tmp_path)
    assert call_udf("indexcore_addin.functions", "IDX_EXPOSURE", (0.2, 0.1, 2.0)) == 0.5
    go_on.set()
    assert Path(reply()[2]) == tmp_path / "SFIFOC template.xlsx"


def test_cancelled_work_writes_nothing(go_on, tmp_path):
    macro("start", "template", "SFIFOC", tmp_path)
    macro("cancel")
    go_on.set()
    assert reply() == (1, "Cancelled before the work was done.", "")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("address", ["https://example.invalid/sites/a/keys", "http://x.invalid/"])
def test_a_web_address_is_not_taken_for_a_path(tmp_path, address, monkeypatch):
    copy = Path(macro("place_for_copy", "Book1"))
    macro("start", "verify", copy, tmp_path, address, "")
    with pytest.raises(ComError, match=r"is a web address.*File Explorer"):
        reply()
    assert not copy.parent.exists()
    monkeypatch.setattr(Path, "home", lambda: tmp_path)
    assert Path(macro("template", "SFIFOC", address)[2]).parent == tmp_path


@pytest.mark.parametrize(
    ("message", "added"),
    [
        ("Or say with --reason why.", " (In Excel: --reason is the box for a reason.)"),
        ("`indexcore fill` makes one.", " (In Excel: indexcore fill is the button Fill history.)"),
        ("Run `indexcore calc A --data B`.", " (In Excel: indexcore calc is for a terminal.)"),
        ("Give --new, or --new.", " (In Excel: --new is for a terminal.)"),
        ("Wrote a--data.xlsx", ""),
    ],
)
def test_advice_names_what_an_excel_user_has(message, added):
    assert advice.for_ribbon(message) == message + added
