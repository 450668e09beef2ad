"""What follows from a layout. `derived.Derived` works out each part on first use.

- `build` finds the `topology.Topology` of nodes and segments, and the `problems`. A `steps.Step` is
  a segment with a direction.
- `graph.Tracknet` is the `primitives` as one directed graph with a conflict list. `networks` has it
  for networkx.
- `search` finds `routes`, which `paths` chains between `places`. `locks` says what a route holds,
  and `conflicts` which exclude each other.
- `sections`, `areas`, `stations` and `elements` are the parts that analyses speak of.
- `schematic` redraws a layout on rows, and `works` builds loops and stations along a track.
"""
