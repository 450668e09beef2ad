def test_schedule(railcap, cases):
    traffic = cases / "skalice-6-trains.csv"
    trains = railcap("schedule", cases / "skalice.geojson", "--traffic", traffic)["trains"]
    delays = [train["delay_s"] for train in trains]
    assert delays == sorted(set(delays))
    assert delays[0] == 0
    assert "track 1" in [used["section"] for used in trains[0]["occupations"]]


def test_terminus(railcap, refusal, cases):
    command = ("terminus", cases / "terminus.geojson")
    found = railcap(*command, "In", "Out", "--turnaround-min", 10)
    assert 300 < found["headway_s"] < 600
    assert sorted(found["tracks"]) == ["1", "2"]
    assert 'the nearest name is "In"' in refusal(*command, "Inn", "Out")
    assert "it is outbound only" in refusal(*command, "Out", "In")
    assert "room for 290 m" in refusal(*command, "In", "Out", "--train-length", 2000)
    assert "at a boundary or signal" in refusal(*command, "End 1", "Out")
    assert "no train class" in refusal(*command, "In", "Out", "--class", "Tram")
