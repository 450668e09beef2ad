"""A plain line, whose queues are known from its headway."""

from dataclasses import replace

from railcap_gui.traffic.model import TrafficRow
from railcap_gui.traffic.occupation import minimum_headway
from tests.operations.plans import planning


def plain_line(trains):
    row = TrafficRow("R", "A", "B", "", "Regio", trains)
    return replace(planning("plain-line"), traffic=(row,))


def headway_s(inputs):
    times = inputs.schedule(inputs.running[0]).timing.blocking_times
    return minimum_headway(times, times).time_s
