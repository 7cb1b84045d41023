"""Fits names into a hall's picture, so that none covers another, or a badge."""

import math
import textwrap
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dflp.problem.halls.geometry import gaps_by_axis
from dflp.report.picture import LETTER_WIDTH, Box, Tag
from dflp.report.scene import Area, State

# A name is never set larger than this.
USUAL_TEXT = 14
# That of an obstacle or an aisle is never larger than this. Where it would be smaller than a tag, it becomes one.
_FIXTURE_TEXT = 12
# A tag, which stands beside its shape or in a corner of it, has one of these sizes.
_TAG_TEXT = {State.ZONE: 12, State.PILLAR: 7.5, State.BLOCKED: 7.5, State.AISLE: 7.5}
# A tag keeps this far from the edge of its shape.
_TAG_MARGIN = 3
# A longer name is cut short in a tag.
_TAG_LETTERS = 40
# A line of text is this high, as a share of the text's size.
_LINE_HEIGHT = 1.15
# A name is turned upright only if it can then be this many times as large.
_UPRIGHT_GAIN = 1.25
# A badge is this high, if its box has room for that.
_USUAL_BADGE = 17
# It is this many times as wide, which holds three digits.
_BADGE_ASPECT = 1.6
# The badges take at most this share of their box's width or height.
_MOST_FOR_BADGES = 0.4
# A rectangle's size is written in this size, if there is room for it below the name.
_CAPTION_TEXT = 10


def lettered(box: Box) -> Box:
    """The box with its name as large as it fits. Badges take a strip at the top or at the right."""
    shape = box.shape
    if shape.department is None:
        named = _with_the_name(box, _FIXTURE_TEXT)
        fits = shape.state in (State.BLOCKED, State.AISLE) and (named.text_size or 0) >= _TAG_TEXT[shape.state]
        return named if fits else replace(box, text_size=0)
    count = len(shape.badges)
    if not count:
        return _with_the_caption(_with_the_name(box, USUAL_TEXT))
    at_top = min(_USUAL_BADGE, _MOST_FOR_BADGES * box.height, box.width / count / _BADGE_ASPECT)
    at_right = min(_USUAL_BADGE, _MOST_FOR_BADGES * box.width / _BADGE_ASPECT, box.height / count)
    options = (replace(box, badge_size=at_top), replace(box, badge_size=at_right, has_badges_beside=True))
    named_options = (_with_the_name(option, USUAL_TEXT) for option in options)
    return _with_the_caption(max(named_options, key=lambda option: (option.text_size or 0) * option.badge_size))


def _with_the_name(box: Box, largest: float) -> Box:
    room = name_room(box)
    level, _ = _fitted(box.shape.name, room.width, room.height, largest)
    upright, _ = _fitted(box.shape.name, room.height, room.width, largest)
    is_upright = upright > _UPRIGHT_GAIN * level
    return replace(box, text_size=upright if is_upright else level, is_upright=is_upright)


def _with_the_caption(box: Box) -> Box:
    below_the_name = (name_room(box).height - _name_area(box).height) / 2
    fits = (
        below_the_name > 1.5 * _CAPTION_TEXT and box.width > LETTER_WIDTH * _CAPTION_TEXT * len(box.shape.caption) + 8
    )
    return replace(box, shows_caption=fits)


def _fitted(name: str, width: float, height: float, largest: float) -> tuple[float, list[str]]:
    """The largest size at which the name fits, on up to three lines; and the fewest lines that allow it."""
    options = []
    for count in (1, 2, 3):
        lines = textwrap.wrap(name, math.ceil(len(name) / count) + 2, break_long_words=False) or [name]
        by_width = 0.92 * width / LETTER_WIDTH / max(1, *map(len, lines))
        by_height = 0.9 * height / _LINE_HEIGHT / len(lines)
        options.append((min(by_width, by_height, largest), lines))
    return max(options, key=lambda option: option[0])


def name_room(box: Box) -> Area:
    """The part of a box that its badges leave. Its y is the top, as everywhere in a picture."""
    if box.has_badges_beside:
        return Area(box.left, box.top, box.width - _BADGE_ASPECT * box.badge_size, box.height)
    return Area(box.left, box.top + box.badge_size, box.width, box.height - box.badge_size)


def badge_areas(box: Box) -> list[Area]:
    """They begin in the top right corner."""
    width = _BADGE_ASPECT * box.badge_size
    first = Area(box.left + box.width - width, box.top, width, box.badge_size)
    second = first._replace(y=first.y + first.height) if box.has_badges_beside else first._replace(x=first.x - width)
    return [first, second][: len(box.shape.badges)]


def _name_area(box: Box) -> Area:
    room = name_room(box)
    along, across = (room.height, room.width) if box.is_upright else (room.width, room.height)
    size, lines = _fitted(box.shape.name, along, across, box.text_size or 0)
    sides = (LETTER_WIDTH * size * max(map(len, lines)), _LINE_HEIGHT * size * len(lines))
    width, height = sides[::-1] if box.is_upright else sides
    return Area(room.x + (room.width - width) / 2, room.y + (room.height - height) / 2, width, height)


def written_areas(boxes: list[Box]) -> list[Area]:
    """Where names, badges and captions stand."""
    areas = [_name_area(box) for box in boxes if box.text_size and box.shape.name]
    for box in boxes:
        areas += badge_areas(box)
        if box.shows_caption and box.shape.caption:
            width = LETTER_WIDTH * _CAPTION_TEXT * len(box.shape.caption) + 4
            areas.append(Area(box.left, box.top + box.height - 1.4 * _CAPTION_TEXT, width, 1.4 * _CAPTION_TEXT))
    return areas


def tags_for(boxes: list[Box], picture: Area) -> list[Tag]:
    """A tag for each name that its box does not hold. Each takes the spot where it covers the least other text."""
    written = written_areas(boxes)
    tags = []
    for box in (box for box in boxes if box.shape.name and not box.text_size):
        text = textwrap.shorten(box.shape.name, _TAG_LETTERS, placeholder="\u2026")
        size = _TAG_TEXT[box.shape.state]
        spots = list(_spots_for(box, LETTER_WIDTH * size * len(text), _LINE_HEIGHT * size))
        area = min(spots, key=lambda spot: covered(spot, written) + 2 * _outside(spot, picture))
        written.append(area)
        tags.append(Tag(text, box.shape.state, area, size))
    return tags


def _spots_for(box: Box, width: float, height: float) -> Iterator[Area]:
    """A zone's tag stands along its top or its bottom edge, and any other beside its shape."""
    left = box.left
    right = box.left + box.width
    top = box.top
    bottom = box.top + box.height
    if box.shape.state == State.ZONE:
        for y in (top + _TAG_MARGIN, bottom - height - _TAG_MARGIN):
            for x in np.linspace(left + _TAG_MARGIN, right - width - _TAG_MARGIN, 7).tolist():
                yield Area(x, y, width, height)
        return
    yield Area((left + right - width) / 2, bottom + 1, width, height)
    yield Area((left + right - width) / 2, top - height - 1, width, height)
    yield Area(right + _TAG_MARGIN, (top + bottom - height) / 2, width, height)
    yield Area(left - width - _TAG_MARGIN, (top + bottom - height) / 2, width, height)


def covered(area: Area, others: list[Area]) -> float:
    """How much of the other areas this one covers."""
    rectangles = np.array(others).reshape(-1, 4)
    depths = (-gaps_by_axis(np.array(area), rectangles)).clip(0, np.minimum(rectangles[:, 2:], area[2:]))
    return float(depths.prod(axis=1).sum())


def _outside(area: Area, picture: Area) -> float:
    return round(area.width * area.height - covered(area, [picture]), 6)
