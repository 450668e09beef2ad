"""Every analysis by its key, with those that are run only on request."""

from railcap_gui.analyses.base import Analysis, analyses
from railcap_gui.analyses.delays import CURVE
from railcap_gui.design.comparison.entries import GLANCE
from railcap_gui.design.search import DESIGN


def named(key: str) -> Analysis:
    return {one.key: one for one in (GLANCE, CURVE, DESIGN)}.get(key) or analyses()[key]
