"""A rectangle or a size in a row of a list."""

from dflp.files.sheets.schema.tables import Listing

# Each axis has the side that runs along it.
_SIDES = {"x": "width", "y": "length"}


def has_a_place(listing: Listing, row: int) -> bool:
    return any(listing.value(row, field) is not None for axis in _SIDES for field in (axis, f"centre {axis}"))


def has_sides(listing: Listing, row: int) -> bool:
    return any(listing.value(row, side) is not None for side in _SIDES.values())


def rectangle_in(listing: Listing, row: int) -> list[float] | None:
    """The rectangle in a row, or None if its four cells are blank."""
    if not (has_a_place(listing, row) or has_sides(listing, row)):
        return None
    return [*(_corner(listing, row, axis) for axis in _SIDES), *sides_in(listing, row)]


def _corner(listing: Listing, row: int, axis: str) -> float:
    """A centre counts where the list has no corner."""
    field = f"centre {axis}" if axis not in listing.fields and f"centre {axis}" in listing.fields else axis
    # Asking for a cell's label refuses a blank.
    listing.label(row, field)
    place = float(listing.figure(row, field, signed=True))
    return place if field == axis else place - listing.figure(row, _SIDES[axis]) / 2


def sides_in(listing: Listing, row: int) -> list[float]:
    for side in _SIDES.values():
        listing.label(row, side)
        if not listing.figure(row, side):
            raise listing.sheet.error(row, listing.fields[side], f"the {side} must be above 0")
    return [float(listing.figure(row, side)) for side in _SIDES.values()]
