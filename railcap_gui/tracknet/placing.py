"""Finds where on the track the signals, stops, ends and marks stand."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
import shapely

from railcap_gui.layout.geometry import ON_TRACK_M, TOUCH_M, angle_deg
from railcap_gui.layout.model import End, Mark, Point, Signal, Stop
from railcap_gui.layout.view import array_of
from railcap_gui.tracknet.contacts import Hit, PolylineIndex
from railcap_gui.tracknet.pieces import Cut, Piece, Site
from railcap_gui.tracknet.problems import Problem

# What stands right on a switch is moved this far out, so that it has a node of its own.
_CLEAR_OF_SWITCH_M = 0.01
# Beyond this a signal points across the track rather than along it.
_ALONG_TRACK_DEG = 80.0
# How far away track may be and still be offered as the place where a stray object belongs.
OFFER_M = 25.0

T = TypeVar("T", End, Mark)


class Placed(NamedTuple):
    item: Signal | Stop
    piece: Piece
    offset_m: float
    forward: bool
    """Whether a signal governs travel the way its piece was drawn."""


def place_on_track(
    items: Sequence[Signal | Stop], cut: Cut, problems: list[Problem]
) -> list[Placed]:
    placed = []
    for item, hits in zip(items, cut.near([i.at for i in items], ON_TRACK_M), strict=True):
        if not hits:
            problems.append(_off_track(item, cut.shapes))
            continue
        spot = _place(item, hits[0], cut.pieces, cut.sites, problems)
        if not isinstance(item, Signal):
            placed.append(spot)
        elif directed := _with_direction(item, spot, problems):
            placed.append(directed)
    return placed


def _label(item: Signal | Stop) -> str:
    return f"{'Signal' if isinstance(item, Signal) else 'Station track'} {item.name}"


def _off_track(item: Signal | Stop, index: PolylineIndex) -> Problem:
    hits = index.near([item.at], OFFER_M)[0]
    target = index.polylines[hits[0].polyline].point_at(hits[0].offset_m) if hits else None
    cause = f"{_label(item)} is off the track, and is left out"
    return Problem("off_track", cause, "Move it onto a track", item.at, (item.id,), target)


def _place(
    item: Signal | Stop, hit: Hit, pieces: list[Piece], sites: list[Site], problems: list[Problem]
) -> Placed:
    piece = pieces[hit.polyline]
    at_start = hit.offset_m < piece.shape.length_m / 2
    end_m = 0.0 if at_start else piece.shape.length_m
    if abs(hit.offset_m - end_m) > TOUCH_M:
        return Placed(item, piece, hit.offset_m, True)
    site = sites[piece.sites[not at_start]]
    heading = item.heading_deg if isinstance(item, Signal) else None
    if len(site.legs) <= 2:
        return Placed(item, piece, end_m, True)
    # A signal stands in front of the switch that it guards.
    behind_deg = (heading or 0.0) + 180
    legs = sorted(site.legs, key=lambda leg: angle_deg(leg.heading_deg, behind_deg))
    if isinstance(item, Stop) or angle_deg(legs[1].heading_deg, behind_deg) < _ALONG_TRACK_DEG:
        cause = (
            f"{_label(item)} stands where tracks meet, and is taken to be on {legs[0].line.name}"
        )
        remedy = "Move it along the track that it belongs to"
        problems.append(Problem("on_switch", cause, remedy, item.at, (item.id,)))
    piece = legs[0].piece
    clear_m = min(_CLEAR_OF_SWITCH_M, piece.shape.length_m / 3)
    return Placed(item, piece, clear_m if legs[0].forward else piece.shape.length_m - clear_m, True)


def _with_direction(signal: Signal, spot: Placed, problems: list[Problem]) -> Placed | None:
    off_deg = 90.0
    if signal.heading_deg is not None:
        off_deg = angle_deg(signal.heading_deg, spot.piece.shape.heading_at(spot.offset_m))
    if _ALONG_TRACK_DEG < off_deg < 180 - _ALONG_TRACK_DEG:
        fault = "has no direction" if signal.heading_deg is None else "points across the track"
        cause = f"Signal {signal.name} {fault}, and is left out"
        remedy = "Choose the direction that it governs"
        problems.append(Problem("no_direction", cause, remedy, signal.at, (signal.id,)))
        return None
    forward = off_deg < 90
    if spot.piece.line.direction == ("backward" if forward else "forward"):
        cause = f"Signal {signal.name} faces against one-way line {spot.piece.line.name}"
        remedy = "Turn the signal round, or make the line two-way"
        problems.append(Problem("no_direction", cause, remedy, signal.at, (signal.id,)))
    return spot._replace(forward=forward)


def nearby(points: Sequence[Point], places: Sequence[Point], radius_m: float) -> list[list[int]]:
    """For each point, the places within the radius, nearest first."""
    found: list[list[int]] = [[] for _ in points]
    if points and places:
        tree = shapely.STRtree(np.asarray(shapely.points(array_of(places))))
        asking = shapely.points(array_of(points))
        pairs = tree.query(asking, predicate="dwithin", distance=radius_m)
        for point, place in pairs.T.tolist():
            found[point].append(place)
        for point, near in zip(points, found, strict=True):
            if len(near) > 1:
                near.sort(key=lambda i: (math.dist(point, places[i]), i))
    return found


def assign(
    items: Sequence[T], places: dict[int, Point], wanted: str, problems: list[Problem]
) -> dict[int, T]:
    """Gives each end or mark the nearest of the places, which it must have to itself."""
    keys, points = list(places), list(places.values())
    near = nearby([item.at for item in items], points, ON_TRACK_M)
    taken: dict[int, T] = {}
    for item, found in sorted(zip(items, near, strict=True), key=lambda pair: pair[0].name):
        label = f"{item.kind.replace('_', ' ').capitalize()} {item.name}".strip()
        # Free ends that a mark keeps apart share one point, so each may take the next.
        same = [i for i in found if math.dist(points[i], points[found[0]]) <= TOUCH_M]
        free = next((keys[i] for i in same if keys[i] not in taken), None)
        if free is not None:
            taken[free] = item
        elif found:
            cause = f"{label} is a second mark at one place, and is ignored"
            problems.append(Problem("doubled", cause, "Delete one", item.at, (item.id,)))
        else:
            cause = f"{label} is not at {wanted}, and is ignored"
            offer = nearby([item.at], points, OFFER_M)[0]
            target = points[offer[0]] if offer else None
            remedy = "Move it there, or delete it"
            problems.append(Problem("stray_mark", cause, remedy, item.at, (item.id,), target))
    return taken
