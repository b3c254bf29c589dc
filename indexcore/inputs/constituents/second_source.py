"""Another vendor's values of an index's inputs. It need not have all of them."""

from dataclasses import replace

from indexcore.errors import InputError
from indexcore.inputs.loading import load
from indexcore.inputs.model import MarketData, Needs
from indexcore.log import LogEntry


class NoSecondSource(InputError):
    """The files can be read, but hold none of the index's inputs."""


def optional(needs: Needs) -> Needs:
    """The same needs, of which any may be absent. The bonds' terms are not compared."""
    tables = tuple(name for name in (*needs.tables, *needs.optional_tables) if name != "bonds")
    return Needs(tuple(replace(each, optional=True) for each in needs.series), (), tables)


def unread(data: MarketData) -> tuple[LogEntry, ...]:
    """Its gaps and doubts are not ours, so only what could not be read is passed on."""
    own = (each for each in data.log if each.warning and each.kind == "ignored")
    return tuple(replace(each, subject=f"Second source, {each.subject}") for each in own)


def read_second_source(source: object, needs: Needs) -> MarketData:
    found = load(source, optional(needs))
    if not (found.series or found.tables):
        names = [each.id for each in needs.series if not each.optional] or ["the bonds' prices"]
        raise NoSecondSource(
            f"The second source has none of the inputs, such as {names[0]}. Give its files as you "
            "would the data, and run `indexcore inspect` on them to see what is found."
        )
    return found
