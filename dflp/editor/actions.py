"""All that the page may ask of a work. A request that has none of these forms is refused."""

from typing import Annotated

from msgspec import Meta, Struct

from dflp.editor.editing import Fixture
from dflp.editor.uploads import Upload

# An alternative's name must fit beside the floor.
_LONGEST_NAME = 100
# A solve lasts an hour at most.
_MOST_SECONDS = 3600

Number = Annotated[int, Meta(ge=0)]
Name = Annotated[str, Meta(pattern=r"\S", max_length=_LONGEST_NAME)]


class _Action(Struct, tag_field="do", tag=str.lower, forbid_unknown_fields=True):
    """Its class's name, in lower case, stands under the key 'do'."""


class Place(_Action):
    period: Number
    department: Number
    place: int | list[float]


class Pin(_Action):
    period: Number
    department: Number


class Unpin(_Action):
    department: Number


class Build(_Action):
    """Draw, change or remove a fixture."""

    old: Fixture | None = None
    new: Fixture | None = None


class Restart(_Action):
    """Go back to the plant and the plan as they were opened."""


class Load(_Action):
    """Go on from the plan in a file."""

    file: Upload


class Recall(_Action):
    """Go on from an alternative."""

    name: Name


class Undo(_Action):
    pass


class Redo(_Action):
    pass


class Keep(_Action):
    """Keep the present draft as an alternative."""

    name: Name


class Drop(_Action):
    name: Name


class Solve(_Action):
    seconds: Annotated[float, Meta(gt=0, le=_MOST_SECONDS)]


class Stop(_Action):
    pass


# Each of these gives a new step.
Edit = Place | Pin | Unpin | Build | Restart | Load | Recall
Action = Edit | Undo | Redo | Keep | Drop | Solve | Stop
