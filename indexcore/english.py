"""Counting, listing and quoting things in messages."""

from collections.abc import Sequence

from indexcore.errors import InputError


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"


def first_few(things: Sequence[object], most: int) -> str:
    more = len(things) - most
    return ", ".join(map(str, things[:most])) + (f" and {more:,} more" if more > 0 else "")


def printable(text: str) -> str:
    """The text on one line, as every spreadsheet and mail program will keep it."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def one_line(text: str, what: str, longest: int = 1_000) -> str:
    """A user's text, made `printable`. It is refused if it is too long."""
    if len(line := printable(text)) > longest:
        raise InputError(f"The {what} has {len(line):,} characters. Keep it to {longest:,}.")
    return line
