"""The docks beside the drawing.

- `form.PropertiesForm` shows the `properties` of what is selected, with `stations`, `ramps` and
  `connections`. `changes` makes its edits.
- `problems` lists what cannot be understood, with the remedies.
"""
