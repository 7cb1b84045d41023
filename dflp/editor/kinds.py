"""The edits for each kind of floor."""

from dflp.editor.draft import Draft
from dflp.editor.editing import Editing
from dflp.editor.halls.editing import HallEditing
from dflp.editor.locations import LocationEditing
from dflp.problem.kinds import ByKind

EDITING = ByKind[type[Editing]](locations=LocationEditing, hall=HallEditing)


def editing_of(draft: Draft) -> Editing:
    return EDITING.of(draft.instance)(draft)
