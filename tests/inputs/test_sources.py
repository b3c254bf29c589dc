import pytest

from indexcore.inputs.loading import load
from tests.inputs.helpers import (
    FUND,
    FX,
    ISIN,
    RATE,
    follow,
    needing,
    refusal,
    values,
    warnings,
    workbook,
    write,
)  # fmt: skip

DAY = "2024-01-15"


@pytest.fixture
def folder(tmp_path):
    write(tmp_path, "a.csv", f"date,EONIA,fraction,bp,inverse,nav\n{DAY},9,0.0333,333,0.8,10.5\n")
    return tmp_path


@pytest.mark.parametrize(
    ("entry", "need", "expected"),
    [
        ('EONIA = { file = "a.csv", column = "fraction", unit = "fraction" }', RATE, 3.33),
        ('"eonia=" = { file = "A.CSV", column = "BP", unit = "basis-points" }', RATE, 3.33),
        ('EURUSD = { file = "a.csv", column = 5, unit = "inverted" }', FX, 1.25),
        (f'{ISIN} = {{ file = "a.csv" }}', FUND, 10.5),
    ],
)
def test_an_entry_wins(folder, entry, need, expected):
    write(folder, "sources.toml", f"format = 1\n[series]\n{entry}\n", "utf-8-sig")
    assert values(folder, need) == {DAY: expected}
    assert load(folder, needing(need)).files == (folder / "a.csv", folder / "sources.toml")


def test_an_entry_for_a_long_file_in_a_subfolder(tmp_path):
    (tmp_path / "raw").mkdir()
    text = f"date,struck,what,x,y\n2020-01-02,{DAY},one,1,2\n2020-01-02,{DAY},two,3,4\n"
    write(tmp_path / "raw", "b.csv", text)
    entry = "file = 'raw\\b.csv', date_column = 'struck', id_column = 'what', column = 'y'"
    write(tmp_path, "sources.toml", f"[series]\nEONIA = {{ {entry}, id = 'two' }}")
    assert values(tmp_path, RATE) == {DAY: 4}
    write(tmp_path, "sources.toml", f"[series]\nEONIA = {{ {entry} }}")
    assert "one, two, and none is EONIA" in refusal(tmp_path, RATE)
    write(tmp_path, "sources.toml", f"[series]\nEONIA = {{ {entry}, id = 'three' }}")
    assert "three" in refusal(tmp_path, RATE)


def test_two_sheets_need_a_choice(tmp_path):
    workbook(tmp_path / "b.xlsx", {name: [["Date", "x"], [DAY, len(name)]] for name in ("A", "BB")})
    write(tmp_path, "sources.toml", '[series]\nEONIA = { file = "b.xlsx", column = "x" }')
    follow(tmp_path, refusal(tmp_path, RATE))
    assert load(tmp_path, needing(RATE)).series["EONIA"].source == "b.xlsx, sheet A, column x"


def test_an_encoding(tmp_path):
    write(tmp_path, "b.csv", f"date,Ставка\n{DAY},2\n", "cp1251")
    entries = '[files]\n"b.csv" = { encoding = "cp1251" }\n'
    entries += '[series]\nEONIA = { file = "b.csv", column = "Ставка" }'
    write(tmp_path, "sources.toml", entries)
    assert values(tmp_path, RATE) == {DAY: 2}


def test_labels(folder):
    entry = '[series]\nEONIA = { file = "a.csv", stand_in = true }'
    write(
        folder,
        "sources.toml",
        f"# Made up\n# for a test.\n\n# Not this.\nsimulated = true\n{entry}",
    )
    data = load(folder, needing(RATE))
    assert (data.simulated, data.note) == (True, "Made up for a test. Stand-ins: EONIA.")
    assert "stand-in" in warnings(data)[0]
    write(folder, "sources.toml", '# Not this.\nnote = "From the desk."')
    data = load(folder, needing(RATE))
    assert (data.simulated, data.note) == (False, "From the desk.")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("format = 2\nnew = 1", "Upgrade"),
        ("[serie]", "unknown key 'serie'"),
        ("[tables]\nprice = { file = 'a.csv' }", "unknown key 'price'"),
        ("simulated = 'yes'", "true or false"),
        ("[series", "line 1|end of document"),
        ("[series]\nEONIA = 'a.csv'", "Write it as {"),
        ("[series]\nEONIA = { column = 'bp' }", "names no file"),
        ("[series]\nEONIA = { file = 'b.csv' }", "b.csv, which does not exist"),
        ("[series]\nEONIA = { file = 'a.csv', colum = 'bp' }", "unknown key 'colum'"),
        ("[series]\nEONIA = { file = 'a.csv', column = 'x' }", "EONIA, fraction, bp"),
        ("[series]\nEONIA = { file = 'a.csv', sheet = 'x' }", "no sheets"),
        ("[series]\nEONIA = { file = 'a.csv', date_order = 'x' }", '"dmy", "mdy"'),
        ("[series]\nEONIA = { file = 'a.csv', unit = 'inverted' }", "cannot have the unit"),
        ("[series]\nEONIA = { file = 'a.csv' }\neonia = { file = 'a.csv' }", "same thing"),
        ("[files]\n'a.csv' = { encoding = 'hex' }", "cp1251"),
    ],
)
def test_faults(folder, text, expected):
    write(folder, "sources.toml", text)
    message = refusal(folder, RATE)
    assert "sources.toml" in message
    assert any(part in message for part in expected.split("|"))


@pytest.mark.parametrize(("entry", "warned"), [("LU0549545124", True), ("LU0119176310", False)])
def test_an_entry_that_is_nearly_a_needed_id_is_warned_about(tmp_path, entry, warned):
    write(tmp_path, "navs.csv", "date,LU0549545142,other\n2024-01-15,10,11\n")
    write(
        tmp_path, "sources.toml", f'[series]\n{entry} = {{ file = "navs.csv", column = "other" }}'
    )
    assert ("entry is misspelt" in " ".join(warnings(load(tmp_path, needing(FUND))))) == warned
