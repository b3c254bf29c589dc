"""Page headers and footers: their words, and the marking that a sensitivity label adds to them."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

from openpyxl.utils.escape import unescape
from openpyxl.worksheet.header_footer import FORMAT_REGEX

SIDES = {"L": "left", "C": "center", "R": "right"}

_TOKEN = re.compile(
    # A code must not swallow what may print: an escaped quote ends a font's name for Excel, and no
    # size has more than three digits.
    r'&(?P<side>[LCR])|&"(?P<font>(?:(?!_x)[^"])*)"|&(?P<size>[0-9]{1,3})'
    r"|&K(?P<colour>[0-9A-Fa-f]{6}|\d\d[-+]\d{3})|&(?P<emphasis>[BIUSEXY])"
    # Excel spells a line end out, and LibreOffice escapes that once more.
    r"|(?P<end>[\r\n]|(?:_x005[Ff])?_x000[AaDd]_)|(?P<text>&&|[^&])|(?P<field>&.?)",
    re.DOTALL,
)
_USUAL_FONT = '&"-,Regular"&11&K000000'
# In points, with 0 for none given. A taller line would reach from our margins into the cells.
_LABEL_SIZES = {0, *range(5, 29)}


@dataclass(frozen=True)
class SensitivityLabel:
    """A sensitivity label's marking. Excel knows it by a `#` of size 1 at one end of its line."""

    text: str
    codes: str  # for its font, size and colour
    below: bool  # the rest of its side; the `#` then comes first

    def added_to(self, side: str) -> str:
        """`side` is what is stored for one side of a header or footer, without a label."""
        marking = self.codes + self.text.replace("&", "&&")
        if self.below:
            return f"{side}_x000D_&1#{marking}"
        return f"{marking}&1#_x000D_{_USUAL_FONT * bool(side)}{side.removeprefix(_USUAL_FONT)}"


class _Token(NamedTuple):
    kind: str
    code: str  # as it is stored
    side: str
    line: int
    size: int
    codes: str  # those in force


class Margin:
    """One header or footer, from its stored text."""

    def __init__(self, stored: str) -> None:
        self._tokens = list(_tokens(stored))
        self.label: SensitivityLabel | None = None  # only one: a stack of them could cover the page
        self.label_side = ""
        self._own = self._tokens
        for number, line in groupby(self._tokens, lambda token: token.line):
            shown = [token for token in line if token.kind in ("text", "field")]
            if label := _label(shown):
                self.label, self.label_side = label, shown[0].side
                joint = number if label.below else number + 1  # the line end that it brought
                self._own = [
                    token
                    for token in self._tokens
                    if token.kind == "side"
                    or token.line != (joint if token.kind == "end" else number)
                ]
                break

    def side(self, side: str, *, labelled: bool = True) -> str:
        """What is stored for one of `SIDES`."""
        tokens = self._tokens if labelled else self._own
        return "".join(each.code for each in tokens if each.side == side and each.kind != "side")

    def words(self) -> str:
        """All that it prints but the label, with its fields as their codes."""
        pieces = (
            each.code if each.kind in ("text", "field") else " " * (each.kind in ("side", "end"))
            for each in self._own
        )
        return " ".join(unescape(unescape("".join(pieces))).split())

    def words_of_seal_2(self, *, labelled: bool) -> str:
        """These leave out whatever stands between the first font's name and the last one's."""
        stored = "".join(each.code for each in (self._tokens if labelled else self._own))
        text = FORMAT_REGEX.sub("", unescape(unescape(stored)))
        for code in "LCRBIUSEXY":
            text = text.replace(f"&{code}", " ")
        return " ".join(text.split())


def _tokens(stored: str) -> Iterator[_Token]:
    side, line, size = "center", 0, 0
    codes: dict[str, str] = {}
    for found in _TOKEN.finditer(stored):
        kind = str(found.lastgroup)
        line += kind in ("side", "end")
        if kind == "side":
            side, size, codes = SIDES[found[kind]], 0, {}
        elif kind in ("font", "size", "colour"):
            codes[kind] = found[0]
            size = int(found[kind]) if kind == "size" else size
        # A colour comes last, so that a text's first digit is not taken for part of the size.
        style = codes.get("font", "") + codes.get("size", "") + codes.get("colour", "&K000000")
        yield _Token(kind, found[0], side, line, size, style)


def _label(line: list[_Token]) -> SensitivityLabel | None:
    """None unless the line is plain text of an ordinary size, which a note can quote in full."""
    marks = [(token.code, token.size) == ("#", 1) for token in line]
    if len(line) < 2 or not (marks[0] or marks[-1]):
        return None
    rest = line[1:] if marks[0] else line[:-1]
    text = "".join(token.code[0] for token in rest)
    plain = all(token.kind == "text" and token.size in _LABEL_SIZES for token in rest)
    if plain and text.strip() and text.replace("\xa0", " ").isprintable() and "_x" not in text:
        return SensitivityLabel(text, rest[-1].codes, below=marks[0])
    return None
