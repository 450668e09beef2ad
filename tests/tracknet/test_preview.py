"""A ghost's figures against those of a full reading, over many kinds of drag."""

import random

from hypothesis import given, settings
from hypothesis import strategies as st

from railcap_gui.files.formats import open_study
from railcap_gui.layout.following import Follower
from railcap_gui.tracknet.derived import Derived
from railcap_gui.tracknet.preview import Preview
from tests.drawings import draw, line, random_layout, signal


def assert_exact(preview, layout, overlap_m=0.0):
    derived = Derived(layout, overlap_m)
    found = preview.locking(layout, overlap_m)
    assert found == (len(derived.routes), derived.table.locked_cells)
    return found


def drag(layout, seed, frames, step_m):
    """Of a line, a vertex or a signal, along the track and now and then across it."""
    rng, follower, preview = random.Random(seed), Follower(layout), Preview()
    one, overlap_m = rng.choice(layout.lines), rng.choice([0.0, 100.0])
    held = rng.choice(
        [({one.id}, ()), ((), [(one.id, rng.randrange(len(one.points)))])]
        + [({item.id}, ()) for item in rng.sample(layout.signals, bool(layout.signals))]
    )
    x = y = 0.0
    for _ in range(frames):
        x, y = x + rng.uniform(-0.5, 1) * step_m, rng.choice([y, y, y, 0.0, rng.uniform(-6, 6)])
        assert_exact(preview, follower.shifted(*held, (x, y)), overlap_m)
    return preview.full_readings


@given(st.integers(0, 10**6), st.sampled_from([1, 10, 40]))
@settings(max_examples=40)
def test_the_figures_are_those_of_a_full_reading(seed, step_m):
    drag(random_layout(seed), seed, 8, step_m)


def test_most_frames_at_a_real_station_need_no_full_reading(data):
    layout = open_study(data / "osm" / "bad_hersfeld.osm").alternatives[0].layout
    assert sum(drag(layout, seed, 10, 1) for seed in range(8)) < 40


def test_a_length_alone_can_change_the_figures():
    layout = draw(
        line("main", (0, 0), (1000, 0)),
        line("across", (200, -40), (1000, 40)),
        signal("S", (450, 0)),
    )
    follower, preview = Follower(layout), Preview()
    near = follower.shifted({layout.signals[0].id}, (), (100, 0))
    assert assert_exact(preview, layout, 100) != assert_exact(preview, near, 100)
    assert preview.full_readings == 1
