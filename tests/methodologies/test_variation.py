"""How a parameter is varied follows from its field, whatever its name."""

from typing import Annotated

from indexcore.methodologies import catalogue
from indexcore.methodologies.common.definition import Definition, parameter
from indexcore.methodologies.common.parameters import parameters
from indexcore.methodologies.common.variation import Among, Fitted, Neighbours, NotVaried


class Own(Definition):
    participation: float = parameter("Share of the return", 0.8, live=True, gt=0)
    tilt: float = parameter("Tilt", 0.0, live=True)
    delay: int = parameter("Delay", 1, live=True)
    year: Annotated[float, Among((360, 365))] = parameter("Year", 360, live=True)
    fee: Annotated[float, NotVaried()] = parameter("Fee", 0.01, live=True)


def test_a_live_number_is_varied_unless_its_field_says_otherwise():
    shared = catalogue.built_in("SFIFOC").model_dump(include=set(Definition.model_fields))
    varied = {each.name: each.variation for each in parameters(Own(**shared))}
    assert {name: how for name, how in varied.items() if how != NotVaried()} == {
        "participation": Fitted(signed=False),
        "tilt": Fitted(signed=True),
        "delay": Neighbours(),
        "year": Among((360, 365)),
    }
