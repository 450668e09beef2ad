"""Charts and matrices with their axes and legends, as pictures for reports and the clipboard."""

import math
from dataclasses import replace
from itertools import groupby, pairwise

import numpy as np
from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QTransform

from railcap_gui.analyses.result import Axis, Chart, Matrix, Overlay, format_value
from railcap_gui.layout.model import Point
from railcap_gui.paint.labels import draw_text, shortened, text_width_px
from railcap_gui.paint.legend import round_length_m
from railcap_gui.paint.marks import Marks, clock_step_s, matrix_colours, matrix_image
from railcap_gui.paint.pictures import PRINT, Picture, legend_picture
from railcap_gui.paint.theme import ink_on, pen

Ranges = tuple[Point, Point]
Ticks = list[tuple[float, str]]

_ROW_PX = 11.5
_MOST_PARTS = 5
_MOST_VECTOR_CELLS = 100
# The grey of large boxes would be lost as a thin line or a small cell.
_FINE = replace(PRINT, tones=PRINT.tones | {"neutral": "#a9b1bc"})


def chart_pictures(chart: Chart | Matrix, room: Point) -> list[Picture]:
    """All of a chart, in as many parts as it takes to be read. Each fits the room."""
    if isinstance(chart, Matrix):
        return [matrix_picture(chart, room)]
    (x, y), rows = Marks(chart, PRINT).bounds(), len(chart.y.ticks)
    tallest_px = room[1] - legend_picture(_key(chart), room[0]).size[1] - 70
    if rows > 30:
        y = _snug(chart, y)
    if rows * _ROW_PX > tallest_px:
        at = sorted(position for position, _ in chart.y.ticks)
        each = math.ceil(rows / math.ceil(rows * _ROW_PX / tallest_px))
        cuts = [y[0], *((at[i - 1] + at[i]) / 2 for i in range(each, rows, each)), y[1]]
        bands = list(pairwise(cuts))[:: 1 if chart.y.inverted else -1]
        parts = [((x, band), tallest_px * (band[1] - band[0]) / (cuts[1] - y[0])) for band in bands]
        # All parts are as high as their rows need, which keeps one scale.
        shrink = min(1.0, each * _ROW_PX / tallest_px)
        parts = [(ranges, min(height_px * shrink, tallest_px)) for ranges, height_px in parts]
    else:
        count = _strips_needed(chart, x, y, room[0])
        if count > 1:
            # The margin is for the whole, and would be most of a strip.
            spare = (x[1] - x[0]) * (0.07 if chart.dots else 0.025)
            x = (x[0] + spare, x[1] - spare)
        step = (x[1] - x[0]) / count
        lap = step * 0.03 * (count > 1)
        height_px = min(_height_px(chart, x, y, room[0]), tallest_px)
        parts = [
            (((x[0] + i * step - lap, x[0] + (i + 1) * step + lap), y), height_px)
            for i in range(count)
        ]
    round_px = parts[0][1] + 130 if _is_round(chart, x, y) else room[0]
    return [
        chart_picture(
            chart,
            (min(round_px, room[0]), height_px),
            ranges,
            f" (part {number} of {len(parts)})" * (len(parts) > 1),
        )
        for number, (ranges, height_px) in enumerate(parts, 1)
    ]


def chart_within(chart: Chart, room: Point) -> Picture:
    """In one picture. Of a chart that would take several, it is the part with most boxes."""
    x, y = Marks(chart, PRINT).bounds()
    y = _snug(chart, y) if len(chart.y.ticks) > 30 else y
    count = math.ceil(_strips_needed(chart, x, y, room[0]) / 2)  # The legend names the colours.
    parts = list(pairwise(np.linspace(*x, count + 1).tolist()))
    x = max(parts, key=lambda part: sum(part[0] <= box.x[0] < part[1] for box in chart.boxes))
    tallest_px = room[1] - legend_picture(_key(chart), room[0]).size[1] - 36
    size = room[0], max(min(_height_px(chart, x, y, room[0]), tallest_px), 60)
    return chart_picture(chart, size, (x, y), " (the busiest part)" * (count > 1))


def _snug(chart: Chart, y: Point) -> Point:
    """With many rows, a margin in proportion would be many rows high."""
    at = [position for position, _ in chart.y.ticks]
    every = [*at, *(v for box in chart.boxes for v in box.y), *(d.at[1] for d in chart.dots)]
    every += [point[1] for curve in chart.curves for point in curve.points]
    margin = (max(at) - min(at)) / len(at) * 0.6
    return max(y[0], min(every) - margin), min(y[1], max(every) + margin)


def _is_round(chart: Chart, x: Point, y: Point) -> bool:
    """A graph that is about as wide as it is high, and would look wrong if stretched."""
    return chart.x.hidden and chart.y.hidden and 0.8 < (x[1] - x[0]) / (y[1] - y[0]) < 1.25


def _height_px(chart: Chart, x: Point, y: Point, width_px: float) -> float:
    if _is_round(chart, x, y):
        return min(200 + 7 * len(chart.dots), width_px - 160)
    if chart.y.hidden:
        return 70 if len({dot.at[1] for dot in chart.dots}) == 1 else 170
    if not (at := sorted(position for position, _ in chart.y.ticks)):
        return 230
    steps = np.diff(at)
    if len(steps) and np.ptp(steps) > 1e-6:
        return max(260, 22 * len(at))  # Places along a line, of which some lie close together.
    return max(60, min(20 * len(at), 180), 14 * len(at) if len(at) < 40 else _ROW_PX * len(at))


def _strips_needed(chart: Chart, x: Point, y: Point, width_px: float) -> int:
    wanted_px = 0.0
    if chart.x.hidden and not _is_round(chart, x, y):
        wanted_px = 50.0 * len(chart.dots)
    elif widths := [abs(b.x[1] - b.x[0]) for b in chart.boxes if b.x[1] != b.x[0]]:
        # Wide enough to see most boxes, and to read most of their names.
        scales = [
            (text_width_px(box.label, 10) + 5) / abs(box.x[1] - box.x[0])
            for box in chart.boxes
            if box.label and box.x[1] != box.x[0]
        ]
        wanted_px = max(10 / float(np.median(widths)), float(np.quantile(scales or [0], 0.7)))
        wanted_px *= x[1] - x[0]
    return min(max(math.ceil(wanted_px / (width_px - 80) - 0.25), 1), _MOST_PARTS)


def _key(chart: Chart | Matrix, addition: str = "") -> Overlay:
    caption = chart.x.label if isinstance(chart, Chart) and chart.x.hidden else ""
    return Overlay(chart.title + addition, legend=chart.legend, caption=caption)


def _ticks(axis: Axis, span: Point, length_px: float, upright: bool) -> Ticks:
    low, high = span
    per_px = (high - low) / max(length_px, 1)
    if axis.hidden:
        return []
    if axis.ticks:
        named = [(at, shortened(name, 28)) for at, name in sorted(axis.ticks) if low <= at <= high]
        widest_px = max((text_width_px(name, 10) for _, name in named), default=0)
        shown: Ticks = []
        for at, name in named:
            if not shown or at - shown[-1][0] >= per_px * (10 if upright else widest_px + 8):
                shown.append((at, name))
        return shown
    wanted, digits = per_px * (30 if upright else 55), 0
    if axis.unit == "clock":
        step = float(clock_step_s(wanted))
    else:
        step = round_length_m(wanted * 2.5)
        digits = max(0, math.ceil(-math.log10(step * (100 if axis.unit == "%" else 1)) - 1e-9))
    values = [i * step for i in range(math.ceil(low / step), math.floor(high / step) + 1)]
    return [(value, format_value(value, axis.unit, digits, with_unit=False)) for value in values]


def _heading(axis: Axis) -> str:
    unit = f" ({axis.unit})" * (axis.unit not in ("", "clock", "%"))
    return axis.label + unit if axis.label and not axis.hidden else ""


def _upwards(painter: QPainter, at: Point, text: str, size_px: int = 10) -> None:
    painter.save()
    painter.translate(*at)
    painter.rotate(-90)
    draw_text(painter, (0, 0), text, PRINT.ink, size_px)
    painter.restore()


def chart_picture(
    chart: Chart,
    size: Point,
    ranges: Ranges,
    addition: str = "",
) -> Picture:
    """`size` is the whole width, and the height of the plot without its legend and axis."""
    (x, y), height_px = ranges, size[1]
    # A box just outside would show as a sliver along the edge.
    within = [box for box in chart.boxes if max(box.y) >= y[0] and min(box.y) <= y[1]]
    marks = Marks(chart._replace(boxes=within), PRINT if chart.boxes else _FINE)
    y_ticks, x_heading, y_heading = (
        _ticks(chart.y, y, height_px, True),
        *map(_heading, (chart.x, chart.y)),
    )
    names = [shortened(name, 28) for _, name in chart.y.ticks] or [name for _, name in y_ticks]
    left_px = max((text_width_px(name, 10) + 9 for name in names), default=1) + 16 * bool(y_heading)
    width_px = size[0] - left_px - 1
    if _is_round(chart, x, y) and width_px > height_px:
        # One scale both ways. The sides are left for the names.
        half = (y[1] - y[0]) * width_px / height_px / 2
        x = (sum(x) / 2 - half, sum(x) / 2 + half)
    x_ticks = _ticks(chart.x, x, width_px, False)
    (left, right), (bottom, top) = (
        x[:: -1 if chart.x.inverted else 1],
        y[:: -1 if chart.y.inverted else 1],
    )
    across, down = width_px / (right - left), height_px / (bottom - top)
    to_px = QTransform(across, 0, 0, down, -left * across, -top * down)

    def paint(painter: QPainter) -> None:
        painter.translate(left_px, 5)
        xs = [((at - left) * across, name) for at, name in x_ticks]
        ys = [((at - top) * down, name) for at, name in y_ticks]
        painter.setPen(pen(PRINT.grid))
        painter.drawLines([QLineF(at, 0, at, height_px) for at, _ in xs])
        painter.drawLines([QLineF(0, at, width_px, at) for at, _ in ys])
        marks.paint(painter, to_px, (width_px, height_px))
        painter.setPen(pen(PRINT.faint, 0.8))
        if not chart.x.hidden:
            ticks = [QLineF(at, height_px, at, height_px + 4) for at, _ in xs]
            painter.drawLines([QLineF(0, height_px, width_px, height_px), *ticks])
        if not chart.y.hidden:
            painter.drawLines([QLineF(0, 0, 0, height_px), *(QLineF(-4, a, 0, a) for a, _ in ys)])
        for at, name in xs:
            start_px = at - text_width_px(name, 10) / 2
            if -left_px <= start_px <= width_px - text_width_px(name, 10):
                draw_text(painter, (start_px, height_px + 11), name, PRINT.ink, 10)
        for at, name in ys:
            draw_text(painter, (-7 - text_width_px(name, 10), at), name, PRINT.ink, 10)
        at_px = ((width_px - text_width_px(x_heading, 10)) / 2, height_px + 25)
        draw_text(painter, at_px, x_heading, PRINT.ink, 10)
        _upwards(painter, (6 - left_px, (height_px + text_width_px(y_heading, 10)) / 2), y_heading)

    below_px = 6 + 18 * (not chart.x.hidden) + 14 * bool(x_heading)
    plot = Picture((size[0], height_px + below_px), paint)
    return legend_picture(_key(chart, addition), size[0], marks.colours).above(plot)


def matrix_letters(matrix: Matrix) -> list[str]:
    """A sign for each category, so that cells can be told apart without colour."""
    letters = [""]
    for category in matrix.legend[1:]:
        free = (c for c in f"{category.label.upper()}123456789" if c.isalnum() and c not in letters)
        letters.append(next(free, "") if category.label else "")
    return letters


def matrix_picture(matrix: Matrix, room: Point) -> Picture:
    count, colours = max(len(matrix.labels), 1), matrix_colours(matrix, _FINE)
    names = [shortened(name, 28) for name in matrix.labels]
    names_px = max((text_width_px(name, 10) for name in names), default=0) + 6
    cell_px = min((min(room[0], room[1] - 60) - names_px) / count, 17.0)
    if count > _MOST_VECTOR_CELLS:
        cell_px = min(cell_px, 620 / count)
    size_px = int(min(max(cell_px + 1, 8), 10))
    names_px = 6 + (names_px - 6) * size_px / 10
    every, side_px = math.ceil((size_px - 1) / cell_px), cell_px * count
    letters = matrix_letters(matrix) if cell_px >= 9 else [""] * len(colours)
    legend = [
        category._replace(label=f"{letter}: {category.label}" if letter else category.label)
        for category, letter in zip(matrix.legend, letters, strict=False)
    ]

    def paint(painter: QPainter) -> None:
        painter.translate(names_px, names_px)
        _paint_cells(painter, matrix, colours, cell_px)
        for row, cells in enumerate(matrix.cells.tolist() if any(letters) else ()):
            for column, cell in enumerate(cells):
                if letter := letters[cell]:
                    x = (column + 0.5) * cell_px - text_width_px(letter, 8) / 2
                    draw_text(painter, (x, (row + 0.5) * cell_px), letter, ink_on(colours[cell]), 8)
        for index in range(0, len(names), every):
            name, at = names[index], (index + 0.5) * cell_px
            draw_text(painter, (-4 - text_width_px(name, size_px), at), name, PRINT.ink, size_px)
            _upwards(painter, (at, -4), name, size_px)

    caption = f"{count:,} rows, of which one in {every} is named." * (every > 1)
    width_px = min(room[0], max(names_px + side_px + 6, 340))
    key = legend_picture(Overlay(matrix.title, legend=legend, caption=caption), width_px, colours)
    return key.above(Picture((width_px, names_px + side_px + 5), paint))


def _paint_cells(painter: QPainter, matrix: Matrix, colours: list[QColor], cell_px: float) -> None:
    count = len(matrix.labels)
    whole = QRectF(0, 0, count * cell_px, count * cell_px)
    if count > _MOST_VECTOR_CELLS:
        side = count * math.ceil(1500 / count)  # Enlarged here, since viewers would blur it.
        painter.drawImage(whole, matrix_image(matrix, _FINE).scaled(side, side))
        return
    runs: dict[int, list[QRectF]] = {0: [whole]}
    for row, cells in enumerate(matrix.cells.tolist()):
        column = 0
        for cell, run in groupby(cells):
            length = len(list(run))
            if cell:
                box = QRectF(column * cell_px, row * cell_px, length * cell_px, cell_px)
                runs.setdefault(cell, []).append(box)
            column += length
    painter.setPen(Qt.PenStyle.NoPen)
    for cell, boxes in runs.items():
        painter.setBrush(colours[cell])
        painter.drawRects(boxes)
    painter.setPen(pen(PRINT.paper, 0.7))
    cuts = [i * cell_px for i in range(1, count)]
    painter.drawLines([QLineF(at, 0, at, whole.height()) for at in cuts])
    painter.drawLines([QLineF(0, at, whole.width(), at) for at in cuts])
