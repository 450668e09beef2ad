"""Section capacity: how full a line, a switch area or a station track is."""

from railcap_gui.analyses.base import Analysis
from railcap_gui.analyses.section.settings import SectionSettings
from railcap_gui.analyses.section.summary import run
from railcap_gui.operations.settings import PLAN_SECTIONS

ANALYSIS = Analysis(
    key="section",
    title="Section capacity",
    order=30,
    run=run,
    sections=(*PLAN_SECTIONS, SectionSettings),
    method=(
        "The trains' blocking times are pushed together as far as they go, keeping the order of "
        "trains in every section, until the timetable repeats in the shortest possible cycle. "
        "Occupancy is that cycle's share of the period. Basic trains run the whole observed line; "
        "other trains use part of it or cross it. After P. Veselý and P. Krýže, Implementation of "
        "Capacity Calculation in the Sections with an Intermediate Junction in IS KANGO, extended "
        "to timetables with no basic train, and with overtaking, crossing and reversing. Switch "
        "areas and station tracks are compressed in the same way, in the manner of UIC 406. A "
        "line is split where trains can cross or overtake, and the fullest part is shown."
    ),
)
