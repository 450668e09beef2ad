"""The analyses. Each takes `Inputs` and returns a `result.Result`, and none imports another.

- `base.Analysis` is how one announces itself. A package has its `settings`, its solver, and a
  `summary` that makes the result.
- `quickest`, `running_time`, `speed_profile` and `train_curves` are about one train.
- `planned_results`, `train_charts`, `speed_chart`, `playback`, `strokes` and `caveats` are the
  parts of results that they share.
"""
