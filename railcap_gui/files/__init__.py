"""Reading and writing. Each fault is an `InputError` that names the file and the place.

- `formats` opens and writes by a file's name: `study_file`, `geojson`, `dxf` and `osm`.
  `limits` and `study_checks` say what they must keep to. `graphml` only writes.
- `grid.Grid` is the cells of any table file, `tables.Table` the rows under its headings, and
  `cells` what one means. `traffic_table`, `occupation_table` and `matrices` read on top of them.
- `rolling_stock` reads train classes, and `text` does encodings and safe writing.
"""
