"""Finds an instance's names in a sheet that dflp wrote, and that a person may have edited since."""

from dflp.files.sheets.cells.labels import Label, key_of, text_of
from dflp.problem.errors import InputError, brief, suggestion
from dflp.problem.result import printable


class Names:
    """Finds names as they were written out, or as a person retyped them."""

    def __init__(self, kind: str, names: tuple[str, ...]) -> None:
        self._kind = kind
        self._names = names
        self._loosely = {key_of(printable(name)): number for number, name in enumerate(names)}
        self._exactly = {text_of(printable(name)): number for number, name in enumerate(names)}

    def find(self, text: str) -> int | None:
        # CSV files guard a name that looks like a formula with an apostrophe.
        forms = (text, text.removeprefix("'"))
        numbers = [self._exactly.get(form) for form in forms] + [self._loosely.get(key_of(form)) for form in forms]
        return next((number for number in numbers if number is not None), None)

    def number(self, label: Label) -> int:
        if (number := self.find(label.text)) is None:
            raise InputError(
                f"{label.place}: the instance has no {self._kind} "
                f"{brief(label.text)}.{suggestion(label.text, self._names)}"
            )
        return number
