"""A scanned plan that lies under the drawing, to be traced."""

import cmath
import math
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from railcap_gui.layout.model import Point, Record

MAX_IMAGE_BYTES = 20_000_000


class Underlay(Record, frozen=True):
    name: str
    image: bytes
    """The PNG or JPEG file itself, so that the study is whole wherever it is sent."""
    at: Point = (0.0, 0.0)
    """Its top left corner."""
    m_per_px: Annotated[float, Meta(ge=1e-6, le=1e4)] = 1.0
    heading_deg: float = 0.0
    """Of its top edge."""
    opacity: Annotated[float, Meta(ge=0, le=1)] = 0.6


def calibrated(
    underlay: Underlay, first: Point, second: Point, distance_m: float, level: bool
) -> Underlay:
    """Scales it about the first point, so that the second is this far off, and level if wanted."""
    apart = complex(*second) - complex(*first)
    change = complex(distance_m / abs(apart))
    if level:
        change = math.copysign(distance_m, apart.real) / apart
    corner = complex(*first) + (complex(*underlay.at) - complex(*first)) * change
    return replace(
        underlay,
        at=(corner.real, corner.imag),
        m_per_px=min(max(underlay.m_per_px * abs(change), 1e-6), 1e4),
        heading_deg=underlay.heading_deg + math.degrees(cmath.phase(change)),
    )
