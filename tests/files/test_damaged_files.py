"""Whatever is done to a valid file, the outcome is a result or a refusal in one line."""

import json
import os
import random
import re
from dataclasses import replace

import ezdxf
import pytest

from railcap_gui.cli import main
from railcap_gui.files.formats import write_file
from railcap_gui.files.traffic_table import read_traffic
from railcap_gui.study.model import Study
from tests.drawings import CASES, case
from tests.files.maps import station

ROUNDS = int(os.environ.get("RAILCAP_MUTATIONS", 40))
NUMBERS = ["NaN", "-Infinity", "1e400", "1e300", "1e-300", "0", "-1", "1", "9" * 30, "0.05", "3e6"]
WORDS = ["", "x", "\\ud800", "1|2", "-", "²", "a" * 3000]
VALUES = [None, True, 0, -1, 2**70, 10**400, 1e308, "", "x", "\ud800", [], [[]], [0], {}, {"a": 1}]


def with_other_value(document, chance):
    slots, waiting = [], [document]
    for outer in waiting:
        for key in list(outer) if isinstance(outer, dict) else range(len(outer)):
            slots.append((outer, key))
            if isinstance(outer[key], dict | list):
                waiting.append(outer[key])
    # The first slots are the few at the top, which matter as much as all the rest.
    outer, key = chance.choice(slots[: chance.choice((12, None, None))])
    outer[key] = chance.choice(VALUES)
    return json.dumps(document).encode()


def mutated(data, chance):
    # In DXF, most of the file is tables that are never looked at.
    start = chance.choice((0, 1, 1)) * max(data.find(b"ENTITIES"), 0)
    end = max(data.find(b"ENDSEC", start), 0) if start else len(data)
    at, kind = chance.randrange(start, end), chance.randrange(8)
    if kind == 0:
        return data[:at]
    if kind == 1:
        return data[:at] + chance.randbytes(1) + data[at + 1 :]
    if kind == 2:
        lines = data.splitlines(keepends=True)
        i = chance.randrange(len(lines))
        lines[i : i + 1] = lines[i : i + 1] * chance.choice((0, 2))
        return b"".join(lines)
    if kind < 5 and data.startswith(b"{"):
        return with_other_value(json.loads(data), chance)
    pattern, others = (rb"[A-Za-z_]+", WORDS) if kind == 5 else (rb"-?\d+\.?\d*", NUMBERS)
    found = list(re.compile(pattern).finditer(data, start, end))
    old = chance.choice(found)
    new = chance.choice([chance.choice(others).encode(), chance.choice(found)[0]])
    return data[: old.start()] + new + data[old.end() :]


def write_curves(path):
    cad = ezdxf.new(units=6)
    cad.blocks.new("b").add_arc((0, 300), 300, 270, 280)
    space = cad.modelspace()
    space.add_blockref("b", (0, 0), {"rotation": 1, "xscale": 2})
    space.add_lwpolyline([(-99, 0, 0), (200, 0, 0.1), (300, 30, 0)], "xyb")
    space.add_spline([(0, 50), (100, 60), (200, 90)])
    space.add_rational_spline([(0, 90), (90, 90), (200, 150)], [1, 2, 1], degree=2)
    space.add_ellipse((0, -400), (300, 0), 0.5, 1, 2)
    cad.saveas(path)


def write_valid(path):
    if path.stem == "map":
        station().write(path)
    elif path.stem == "curves":
        write_curves(path)
    elif path.suffix == ".csv":
        path.write_bytes((CASES / "skalice-7-trains.csv").read_bytes())
    else:
        rows = read_traffic(CASES / "skalice-7-trains.csv").rows
        study = replace(Study.of(case("skalice"), "a"), traffic=rows)
        write_file(path, study, study.alternatives[0])


@pytest.mark.parametrize(
    "name",
    ["a.geojson", "a.railcap", "a.dxf", "curves.dxf", "map.osm", "map.json", "map.pbf", "a.csv"],
)
@pytest.mark.filterwarnings("error::RuntimeWarning")
def test_a_result_or_a_refusal(tmp_path, capfd, name):
    path = tmp_path / name
    write_valid(path)
    valid = path.read_bytes()
    files = [CASES / "skalice.geojson", "--traffic", path] if name == "a.csv" else [path]
    quick = {"locking": ["--time-limit", "0.01"], "routes": []}
    assert main(["locking", *map(str, files), *quick["locking"]]) == 0
    refused = 0
    for seed in range(ROUNDS):
        capfd.readouterr()
        path.write_bytes(mutated(valid, random.Random(seed)))
        command = "locking" if seed % 2 or name == "a.csv" else "routes"
        status = main([command, *map(str, files), *quick[command], "--json"])
        out, err = capfd.readouterr()
        if status:
            refused += 1
            assert (status, out, err.count("\n")) == (2, "", 1), seed
            assert name in err, seed
        else:
            assert (err, "routes" in json.loads(out)) == ("", True), seed
    assert refused
