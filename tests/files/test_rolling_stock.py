import pytest
from msgspec.structs import replace

from railcap_gui.errors import InputError
from railcap_gui.files.rolling_stock import read_rolling_stock, with_classes

TEXT = """%YAML 1.2
---
trains:
  - id: 010
    formation: [engine, engine, wagon]
vehicles:
  - id: engine
    vehicle_type: traction unit
    power_type: electric
    length: 20
    mass: 80
    mass_traction: 80
    speed_limit: 120
    rotation_mass: 1.1
    base_resistance: 2
    air_resistance: 5
    tractive_effort: [[0, 2e5], [50, 200000], [100, 100000]]
  - id: wagon
    vehicle_type: freight
    length: 15
    mass: 40
    load_limit: 100
    speed_limit: 100
    rotation_mass: 1.0
    base_resistance: 1
    air_resistance: 4
"""


def read(tmp_path, text):
    (tmp_path / "stock.yaml").write_text(text, "utf-8")
    return read_rolling_stock(tmp_path / "stock.yaml")


def test_vehicles_add_up_to_a_train(tmp_path):
    (train,), notes = read(tmp_path, TEXT)
    assert (train.name, train.length_m, train.top_speed_kmh) == ("010", 55, 100)
    assert (train.electric, train.stops, train.braking_ms2) == (True, False, 0.225)
    assert notes == ('The train "010" has no a_braking; 0.225 m/s² is taken.',)
    traction = train.traction
    assert (traction.mass_t, traction.rotation_factor) == (300, 1.08)
    assert [traction.effort_kn(v) for v in (0, 75, 200)] == [400, 300, 100]
    per_mille_t = 160 * (2 + 5 * 1.0**2) + 140 * (1 + 4 * 0.85**2)
    assert traction.resistance_kn(85) == pytest.approx(per_mille_t * 9.80665e-3, rel=1e-4)


def test_a_misspelt_field_is_not_passed_over(tmp_path):
    notes = read(tmp_path, TEXT.replace("load_limit", "load limit")).notes
    assert notes[0] == 'The field load limit of the vehicle "wagon" is not used.'


def test_a_class_that_is_read_again_keeps_what_the_file_cannot_say(tmp_path):
    (train,), _ = read(tmp_path, TEXT)
    old = replace(train, length_m=700, priority=3, allowance_percent=5)
    assert with_classes([old], [train]) == (replace(old, length_m=55),)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("    mass: 40\n", "", 'line 18, vehicle "wagon": the field mass is missing'),
        ("mass: 40", "mass: -40", 'line 21, vehicle "wagon": mass is "-40"'),
        ("mass: 40", "mass: .nan", "mass is"),
        ("mass: 40", "mass: 40\n    mass: 50", "mass is given twice"),
        ("mass: 40", "mass: !!python/object/apply:os.getcwd []", "mass must be a single value"),
        ("mass_traction: 80", "mass_traction: 90", "mass_traction"),
        ("tractive_effort", "effort", "the field tractive_effort is missing"),
        ("[50, 200000]", "[150, 200000]", "speeds in tractive_effort must rise"),
        ("[50, 200000]", "[50]", "each entry of tractive_effort"),
        ("2e5", "0.2", "tractive_effort, an effort of 0 kN cannot start"),
        ("engine, engine, wagon", "wagon", "formation has no traction unit"),
        ("engine, wagon", "engine, coach", 'formation names "coach"'),
        ("speed_limit", "limit", "speed_limit"),
        ("type: freight", "type: barge", "vehicle_type"),
        ("trains:", "paths:", "the field trains is missing"),
        ("100000]]", "1000", "not valid YAML"),
        pytest.param(TEXT, "", "empty", id="empty"),
        pytest.param(TEXT, "[" * 500, "nested too deeply", id="deep"),
        pytest.param(TEXT, "&a {<<: *a}", "nested too deeply", id="circular"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"stock\.yaml.*{message}"):
        read(tmp_path, TEXT.replace(old, new))
