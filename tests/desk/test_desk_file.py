import datetime as dt

import pytest

from indexcore import InputError
from indexcore.desk.desk_file import read_desk

GOOD = '[[indices]]\nindex = "SFIFOC"\ndata = "data"\nofficial = "SFIFOC.csv"\n'
SECOND = f"format = 1\n{GOOD}{GOOD.replace('SFIFOC', 'SOLERP')}"


def entries(folder, text, encoding="utf-8"):
    (folder / "desk.toml").write_text(text, encoding)
    return read_desk(folder).entries


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_the_optional_keys(tmp_path, encoding):
    more = 'tolerance = 1\nanchor = 2023-06-30\nsettings = { fee = "1%", rate.day_basis = 365 }\n'
    windows = GOOD.replace('"data"', r"'.\data\funds\'") + 'anchor = "2023-06-30:123.4"'
    first, second = entries(tmp_path, f"format = 1\n{GOOD}{more}{windows}", encoding)
    rules = first.definition(tmp_path)
    assert (first.tolerance, first.anchor) == (1, dt.date(2023, 6, 30))
    assert (rules.fee, rules.rate.day_basis) == (0.01, 365)
    assert (second.data, second.definition(tmp_path).anchor.level) == ("data/funds", 123.4)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (SECOND + "tolerence = 1", r"entry 2 \(SOLERP\).*Is tolerance meant"),
        (SECOND + "tolerance = -1", "entry 2.*index points"),
        (SECOND + 'tolerance = "0.01"', "entry 2.*without quotes"),
        (SECOND + 'anchor = "30/06/2023"', "entry 2.*2023-06-30"),
        (SECOND + "settings = 3", "entry 2.*settings"),
        (SECOND.replace('official = "SOLERP.csv"', ""), "entry 2.*lacks official"),
        (SECOND.replace('"SOLERP.csv"', r'"in\new.csv"'), "entry 2.*with /"),
        (SECOND.replace('"SOLERP"', "7"), "entry 2.*in quotes"),
        (SECOND + "anchor = ", "not valid TOML"),
        (GOOD, "format = 1"),
        ("format = 2\n" + GOOD, "format 2.*upgrade"),
        ("format = 1\n", "lists no index"),
        ("format = 1\n" + GOOD.replace("[[indices]]", "[indices]"), r"\[\[indices"),
    ],
)
def test_a_fault_is_named_with_its_entry(tmp_path, text, said):
    with pytest.raises(InputError, match=said):
        entries(tmp_path, text)
