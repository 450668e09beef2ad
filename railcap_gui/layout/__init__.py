"""What the user drew.

- `model.Layout` holds frozen records: `Line`, `Signal`, `Stop`, `End` and `Mark`.
- `edits`, `mapping` and `parts` return changed layouts. `shapes` and `flyovers` make new track.
- `view.View` maps metres to pixels, `hits.Hits` finds what is under the pointer, and `snapping`
  where a point should go. All use `geometry`.
"""
