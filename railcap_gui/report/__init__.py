"""Results as documents.

- `material.gathered` runs and compares what the `choices` call for.
- `building` turns that into a `document.Document` of plain data: the short report from `verdict`,
  `alternatives` and `assumptions`, and then `appendices` with the `basis`.
- `pdf`, `word`, `webpage` and `workbook` write it. `pages` lays it out for the PDF and the preview,
  and `strips` fits drawings to a page.
- `text` prints one result for the command line.
"""
