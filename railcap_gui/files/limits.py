"""What a layout from any file must keep to, so that nothing later fails or takes for ever."""

import json
import math
import re
from collections import Counter
from itertools import chain
from typing import Any

import numpy as np

from railcap_gui.errors import InputError
from railcap_gui.layout.model import Layout, LayoutObject, Line, Mark, Signal, Stop
from railcap_gui.layout.view import edges_between, vertices_of_lines

MAX_OBJECTS = 100_000
MAX_POINTS = 2_000_000
MAX_COORDINATE_M = 1e9
MAX_LENGTH_M = 1e8
MAX_SPEED_KMH = 10_000.0
MAX_GRADIENT_PERMILLE = 500.0
SMALLEST = 0.001
"""Of lengths, speeds and rates, which are divided by."""
MAX_NESTING = 32
MAX_ENDS_AT_ONE_POINT = 32
MAX_NEIGHBOURS = 1_000_000
"""Pairs of straight pieces whose bounding boxes meet, beyond those that follow each other."""
_SAMPLES = 100
_SURROGATE = re.compile(r"\\u[dD][89a-fA-F]")


def check_count(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"there are more {what} than the limit of {limit:,}")


def check_range(value: float | None, what: str, least: float, most: float, place: str) -> None:
    if value is not None and not least <= value <= most:
        cause = f"{what} is {value!r:.30}, but must be from {least:,.10g} to {most:,.10g}"
        raise InputError(cause, place=place)


def parse_json(text: str) -> Any:
    if not text.strip():
        raise InputError("the file is empty")
    too_deep = InputError(f"the JSON is nested deeper than the limit of {MAX_NESTING}")
    try:
        document = json.loads(text)
    except json.JSONDecodeError as error:
        cause = f"this is not valid JSON; it may be damaged or cut short ({error.msg})"
        raise InputError(cause, place=f"line {error.lineno}, column {error.colno}") from None
    except RecursionError:
        raise too_deep from None
    except ValueError:
        raise InputError("the JSON holds a number with thousands of digits") from None
    level = [document]
    for _ in range(MAX_NESTING):
        level = [
            inner
            for outer in level
            if isinstance(outer, list | dict)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
            if type(inner) is list or type(inner) is dict
        ]
    if level:
        raise too_deep
    if _SURROGATE.search(text):
        try:
            json.dumps(document, ensure_ascii=False).encode()
        except UnicodeEncodeError:
            raise InputError("the JSON holds half of a Unicode character") from None
    return document


def check_layout(layout: Layout) -> Layout:
    objects = list(layout.objects())
    check_count(len(objects) + len(layout.node_names), MAX_OBJECTS, "objects")
    check_count(sum(len(line.points) for line in layout.lines), MAX_POINTS, "points")
    ids = set()
    for item in objects:
        place = f'{type(item).__name__.lower()} "{item.name[:60] or item.id}"'
        if item.id in ids:
            raise InputError(f"another object has the same id, {item.id}", place=place)
        ids.add(item.id)
        _check_object(item, place)
    for name in layout.node_names:
        _check_coordinate(math.hypot(*name.at), f'switch "{name.name[:60]}"')
    for turnout in layout.turnouts:
        place = f"turnout at x {turnout.at[0]:.1f}, y {turnout.at[1]:.1f}"
        _check_coordinate(math.hypot(*turnout.at), place)
        check_range(turnout.branch_speed_kmh, "branch_speed_kmh", SMALLEST, MAX_SPEED_KMH, place)
    check_crowding(layout.lines)
    return layout


def _check_coordinate(distance_m: float, place: str) -> None:
    if not distance_m <= MAX_COORDINATE_M:
        cause = f"a coordinate is not a number, or beyond the limit of {MAX_COORDINATE_M:,.0f} m"
        raise InputError(cause, place=place)


def _check_object(item: LayoutObject, place: str) -> None:
    check_range(item.id, "the id", 0, 2**31 - 1, place)
    if isinstance(item, Line):
        if len(item.points) < 2:
            raise InputError("a line needs at least two points", place=place)
        values = list(map(abs, chain.from_iterable(item.points)))
        _check_coordinate(math.nan if math.isnan(sum(values)) else max(values), place)
        check_range(item.speed_kmh, "speed_kmh", SMALLEST, MAX_SPEED_KMH, place)
        check_range(item.speed_back_kmh, "speed_back_kmh", SMALLEST, MAX_SPEED_KMH, place)
        steepest = MAX_GRADIENT_PERMILLE
        check_range(item.gradient_permille, "gradient_permille", -steepest, steepest, place)
        check_range(item.length_m, "length_m", SMALLEST, MAX_LENGTH_M, place)
        return
    _check_coordinate(math.hypot(*item.at), place)
    if isinstance(item, Signal):
        check_range(item.distant_m, "distant_m", 0, MAX_LENGTH_M, place)
        check_range(item.overlap_m, "overlap_m", 0, MAX_LENGTH_M, place)
    if isinstance(item, Stop):
        check_range(item.platform_m, "platform_m", 0, MAX_LENGTH_M, place)
    elif isinstance(item, Signal | Mark):
        pairs = item.connections if isinstance(item, Mark) else ()
        for heading in (item.heading_deg, *(heading for pair in pairs for heading in pair)):
            check_range(heading, "a heading", -3600, 3600, place)


def check_crowding(lines: tuple[Line, ...]) -> None:
    """The work grows with the square of the number of lines that lie across each other."""
    ends = Counter(
        (round(10 * x), round(10 * y))
        for line in lines
        for x, y in (line.points[0], line.points[-1])
    )
    for (x, y), count in ends.most_common(1):
        if count > MAX_ENDS_AT_ONE_POINT:
            cause = f"{count} lines end at one point, and the limit is {MAX_ENDS_AT_ONE_POINT}"
            raise InputError(cause, place=f"x {x / 10}, y {y / 10}")
    if sum(len(line.points) for line in lines) ** 2 < MAX_NEIGHBOURS:
        return
    starts, stops = edges_between(*vertices_of_lines(lines))[0].transpose(1, 0, 2)
    west, south = np.minimum(starts, stops).T.copy()
    east, north = np.maximum(starts, stops).T.copy()
    met = [
        np.count_nonzero((south[near] <= north[i]) & (north[near] >= south[i]))
        for i in np.linspace(0, len(starts) - 1, _SAMPLES, dtype=int)
        for near in [np.flatnonzero((west <= east[i]) & (east >= west[i]))]
    ]
    if (np.mean(met) - 3) * len(starts) > MAX_NEIGHBOURS:
        raise InputError(
            f"the lines lie across each other in more places than the limit of {MAX_NEIGHBOURS:,}; "
            "the file may hold hatching or a grid besides the track"
        )
