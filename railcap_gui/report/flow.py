"""Fills pages from the top with lines, pictures and tables."""

import math
from dataclasses import replace

from railcap_gui.layout.model import Point
from railcap_gui.paint.labels import shortened, text_width_px
from railcap_gui.paint.pictures import Picture
from railcap_gui.report.typesetting import Row, Slab, abreast, gap, stacked, text_lines

SHORT_ROWS = 16
"""A table with no more is not broken."""
_BESIDE_PX = 22.0
_TOGETHER_PX = 170.0

Page = list[tuple[float, float, Picture]]


class Flow:
    """Headings wait for what follows them, so none ends a page."""

    def __init__(
        self, width_px: float, height_px: float, short_page: tuple[int, float] = (0, 1.0)
    ) -> None:
        self.width_px, self._whole_px = width_px, height_px
        self._short_page = short_page
        """The number of a page that is filled only to a share of its height, and that share."""
        self.pages: list[Page] = [[]]
        self.contents: list[tuple[str, int]] = []
        """Each named heading, and the position of its page."""
        self.used_px = self._gap_px = 0.0
        self._waiting: list[tuple[Picture, str]] = []
        self._shelf: tuple[float, float] | None = None
        """Where another narrow picture may stand beside the last."""

    @property
    def height_px(self) -> float:
        number, share = self._short_page
        return self._whole_px * (share if len(self.pages) == number else 1.0)

    def turn(self) -> None:
        if self.pages[-1]:
            self.pages.append([])
        self.used_px, self._gap_px, self._shelf = 0.0, 0.0, None

    def skip(self, gap_px: float) -> None:
        if self.used_px and not self._waiting:
            self._gap_px = max(self._gap_px, gap_px)

    @property
    def left_px(self) -> float:
        waiting_px = sum(picture.size[1] for picture, _ in self._waiting)
        return self.height_px - self.used_px - self._gap_px - waiting_px

    def head(self, picture: Picture, name: str = "", needed_px: float = 0.0) -> None:
        self._waiting.append((picture, name))
        if needed_px > self.left_px:
            self.turn()

    def add(self, picture: Picture, needed_px: float = 0.0) -> None:
        if max(picture.size[1], needed_px) > self.left_px:
            self.turn()
        self.used_px += self._gap_px
        for one, name in [*self._waiting, (picture, "")]:
            self.pages[-1].append((0.0, self.used_px, one))
            self.used_px += one.size[1]
            self.contents += [(name, len(self.pages) - 1)] if name else []
        self._waiting, self._gap_px, self._shelf = [], 0.0, None

    def _beside(self, size: Point) -> Point | None:
        x, y = self._shelf if self._shelf and not self._waiting else (math.inf, 0.0)
        return (x, y) if x + size[0] <= self.width_px and y + size[1] <= self.height_px else None

    def has_room(self, size: Point) -> bool:
        return size[1] <= self.left_px or self._beside(size) is not None

    def add_beside(self, picture: Picture) -> None:
        """Beside the last picture that was added in this way, if there is room."""
        width_px, height_px = picture.size
        if place := self._beside(picture.size):
            x, y = place
            self.pages[-1].append((x, y, picture))
            self.used_px = max(self.used_px, y + height_px)
        else:
            self.add(picture)
            x, y = 0.0, self.used_px - height_px
        self._shelf = x + width_px + _BESIDE_PX, y

    def add_lines(self, lines: list[Picture]) -> None:
        """A few lines stay together, and of many the first few do."""
        for number, line in enumerate(lines):
            self.add(line, 0 if number else min(sum(one.size[1] for one in lines), _TOGETHER_PX))

    def add_slab(self, slab: Slab, title: str, named: bool = True) -> None:
        """The headings come again on each page. A long, narrow table runs in several columns."""
        width_px, rows = slab.head.size[0], slab.rows

        def titled(text: str) -> Picture:
            room_px = max(width_px, 240)
            lines = stacked([*text_lines(shortened(text, 240), room_px, 11, bold=True), gap(3)])
            return replace(lines, size=(min(text_width_px(text, 11, True), room_px), lines.size[1]))

        top = titled(title) if named else gap(0)
        whole = stacked([top, slab.head, *(row.picture for row in rows)])
        if len(rows) <= SHORT_ROWS and whole.size[1] < self.height_px * 0.4:
            self.add_beside(whole)
            return
        across = int((self.width_px + _BESIDE_PX) / (width_px + _BESIDE_PX))
        across = max(min(across, math.ceil(len(rows) / 12)), 1)
        while rows:
            start_px = top.size[1] + slab.head.size[1]
            if self.left_px < start_px + sum(row.picture.size[1] for row in rows[:4]):
                self.turn()
            room_px, even = self.left_px - start_px, math.ceil(len(rows) / across)
            columns: list[Picture] = []
            while rows and len(columns) < across:
                taken = _rows_within(
                    rows, len(rows) if len(columns) == across - 1 else even, room_px
                )
                columns.append(stacked([slab.head, *(row.picture for row in rows[:taken])]))
                rows = rows[taken:]
            self.add(top.above(abreast(columns, _BESIDE_PX)))
            top = titled(f"{title} (continued)")
            if rows:
                self.turn()


def _rows_within(rows: list[Row], wanted: int, room_px: float) -> int:
    """Where the rows come in groups, a column ends with a group if it can."""
    if starts := [i for i, row in enumerate(rows[:200]) if row.heading]:
        wanted = min([*filter(None, starts), len(rows)], key=lambda i: abs(i - wanted - 0.5))
    taken = 0
    while taken < wanted and (room_px := room_px - rows[taken].picture.size[1]) >= 0:
        taken += 1
    if taken < wanted and taken == len(rows) - 1:
        taken -= 1  # A last row alone on its page would look lost.
    return max(taken - (taken > 0 and rows[taken - 1].heading), 1)
