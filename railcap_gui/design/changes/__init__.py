"""What could be built on a layout, and where it might help.

- A `model.Change` is one piece of work. A `Move` is changes that are tried together.
- A `site.Site` is a layout with the places that limit it. `links`, `crossings`, `tracks`,
  `platform_tracks`, `signals` and `alterations` each propose moves for one, and `rooms` finds where
  a crossover fits.
- `building` makes the changes, and refuses what an engineer would not draw or `limits` forbid.
"""
