"""Results as documents.

- `building` turns a study and its results into a `document.Document` of plain data, from
  `findings`, `basis` and the drawings of `strips`.
- `pdf`, `webpage` and `workbook` write it. `pages` lays it out for the PDF and the preview.
- `text` prints one result for the command line.
"""
