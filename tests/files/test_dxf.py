import math

import ezdxf
import pytest

from railcap_gui.errors import InputError
from railcap_gui.files.dxf import Layer, dxf_contents, read_dxf, write_dxf
from railcap_gui.layout.geometry import Polyline
from railcap_gui.tracknet.derived import Derived
from tests.drawings import case

QUARTER_M = 300 * math.pi / 2


@pytest.fixture
def cad():
    return ezdxf.new(units=6)


@pytest.fixture
def saved(cad, tmp_path):
    def save(**options):
        cad.saveas(tmp_path / "a.dxf", **options)
        return tmp_path / "a.dxf"

    return save


BULGE = math.tan(math.pi / 8)
CORNERS = [(300, 0), (300, 300), (0, 300)]
CURVES = {
    "arc": lambda s: s.add_arc((0, 0), 300, 0, 90),
    "arc seen from below": lambda s: s.add_arc(
        (0, 0), 300, 90, 180, True, {"extrusion": (0, 0, -1)}
    ),
    "bulge": lambda s: s.add_lwpolyline([(300, 0, BULGE), (0, 300, 0)], "xyb"),
    "old polyline": lambda s: s.add_polyline2d([(0, 300, -BULGE), (300, 0, 0)], "xyb"),
    "ellipse": lambda s: s.add_ellipse((0, 0), (300, 0), 1, 0, math.pi / 2),
    "spline": lambda s: s.add_rational_spline(CORNERS, [1, math.sqrt(0.5), 1], degree=2),
}


@pytest.mark.parametrize("curve", CURVES)
def test_a_quarter_circle_in_every_form(cad, saved, curve):
    CURVES[curve](cad.modelspace())
    (line,) = read_dxf(saved()).lines
    shape = Polyline(line.points)
    assert shape.length_m == pytest.approx(QUARTER_M, abs=0.02)
    for deg in range(91):
        on_circle = 300 * math.cos(math.radians(deg)), 300 * math.sin(math.radians(deg))
        assert shape.nearest(on_circle)[0] < 0.011


def test_a_crossover_of_tangent_arcs(cad, saved):
    space, angle = cad.modelspace(), math.acos(1 - 2.25 / 500)
    space.add_line((-100, 0), (300, 0))
    space.add_polyline3d([(-100, 4.5, 1), (300, 4.5, 2)])
    space.add_arc((0, 500), 500, 270, 270 + math.degrees(angle))
    space.add_arc((1000 * math.sin(angle), 4.5 - 500), 500, 90, 90 + math.degrees(angle))
    derived = Derived(read_dxf(saved()))
    assert (len(derived.layout.lines), derived.net.counts().switches) == (3, 2)
    assert (len(derived.routes), derived.problems) == (6, [])


def test_blocks_are_placed_scaled_mirrored_and_repeated(cad, saved):
    cad.blocks.new("rail", base_point=(1, 0)).add_line((1, 0), (51, 0))
    cad.blocks.new("pair").add_blockref("rail", (10, 0), {"xscale": -2}).grid((2, 1), (5, 0))
    cad.modelspace().add_blockref("pair", (1000, 0), {"rotation": 90, "layer": "Gleis"})
    assert dxf_contents(saved()).layers == [Layer("Gleis", 2, True)]
    assert {tuple(sorted(line.points)) for line in read_dxf(saved(), ["GLEIS"]).lines} == {
        ((1000, -90), (1000, 10)),
        ((995, -90), (995, 10)),
    }


def test_layers_are_chosen(cad, saved, railcap, refusal):
    cad.layers.add("old").off()
    for y, layer in enumerate(("track", "fence", "old")):
        cad.modelspace().add_line((0, 9 * y), (100, 9 * y), {"layer": layer})
    cad.modelspace().add_circle((0, 0), 1, {"layer": "fence"})
    cad.modelspace().add_text("km 1.0", dxfattribs={"layer": "track"})
    everything = railcap("routes", saved())
    assert (len(everything["routes"]), len(everything["problems"])) == (4, 3)
    chosen = railcap("routes", saved(), "--layer", "track", "--layer", "old")
    assert (len(chosen["routes"]), chosen["problems"]) == (4, [])
    assert '"fence", "old", "track"' in refusal("routes", saved(), "--layer", "rails")


@pytest.mark.parametrize(("code", "length_m"), [(4, 50), (2, 15_240), (5, 500), (21, 15_240.03)])
def test_units(cad, saved, code, length_m):
    cad.units = code
    cad.modelspace().add_line((0, 0), (50_000, 0))
    assert read_dxf(saved(fmt="bin")).lines[0].points[1][0] == pytest.approx(length_m, abs=0.001)


def test_units_are_asked_for_or_doubted(cad, saved, railcap, refusal):
    cad.modelspace().add_line((0, 0), (700, 0))
    cad.units = 4
    assert "units may be wrong" in read_dxf(saved()).notes[0].message
    cad.units = 0
    assert dxf_contents(saved()).units is None
    assert "--units" in refusal("routes", saved())
    assert railcap("routes", saved(), "--units", "m")["routes"][0]["length_m"] == 700


def test_an_old_file_without_header(tmp_path):
    tags = "0 SECTION 2 ENTITIES 0 LINE 8 Gleis_ü 10 0 20 0 11 90 21 0 0 ENDSEC 0 EOF"
    (tmp_path / "a.dxf").write_bytes(tags.replace(" ", "\r\n").encode("cp1252"))
    assert dxf_contents(tmp_path / "a.dxf") == ([Layer("Gleis_ü", 1, True)], None)


def test_blocks_that_never_end_are_refused(cad, saved):
    cad.blocks.new("loop").add_blockref("loop", (0, 0))
    insert = cad.modelspace().add_blockref("loop", (0, 0))
    with pytest.raises(InputError, match="nested"):
        read_dxf(saved())
    insert.grid((30_000, 30_000), (1, 1))
    with pytest.raises(InputError, match="more entities"):
        read_dxf(saved())


def test_a_file_cut_short_is_refused(cad, saved):
    cad.modelspace().add_line((0, 0), (700, 0))
    for path in (saved(fmt=form) for form in ("asc", "bin")):
        path.write_bytes(path.read_bytes()[:-400])
        with pytest.raises(InputError, match="cut short"):
            read_dxf(path)


def test_our_export_is_sound_and_takes_edits_made_in_cad(tmp_path):
    path, layout = tmp_path / "a.dxf", case("skalice")
    write_dxf(path, layout)
    cad = ezdxf.readfile(path)
    assert not cad.audit().has_errors
    symbol = cad.modelspace().query('INSERT[layer=="RAILCAP_SIGNALS"]')[0]
    symbol.dxf.rotation += 180
    symbol.translate(7, 0, 0)
    cad.modelspace().add_line((0, 500), (100, 500), {"layer": "RAILCAP_TRACK"})
    cad.save()
    edited, before = read_dxf(path), layout.signals[0]
    assert edited.signals[0].at == (before.at[0] + 7, before.at[1])
    assert edited.signals[0].heading_deg == (before.heading_deg + 180) % 360
    assert len(edited.lines) == len(layout.lines) + 1


@pytest.mark.parametrize("hide", ["off", "freeze", "invisible"])
@pytest.mark.parametrize("level", range(3))
def test_what_cad_hides_is_not_track(cad, saved, hide, level):
    """Whether it is the line that is hidden, or either of the blocks around it."""
    cad.modelspace().add_line((0, 0), (100, 0), {"layer": "track"})
    nested = [
        cad.blocks.new("inner").add_line((0, 9), (100, 9), {"layer": "track"}),
        cad.blocks.new("outer").add_blockref("inner", (0, 0)),
        cad.modelspace().add_blockref("outer", (0, 0)),
    ]
    assert len(read_dxf(saved()).lines) == 2
    if hide == "invisible":
        nested[level].dxf.invisible = 1
    else:
        getattr(cad.layers.add("Old"), hide)()
        nested[level].dxf.layer = "OLD"
    layout = read_dxf(saved())
    assert (len(layout.lines), [note.kind for note in layout.notes]) == (1, ["left_out"])
