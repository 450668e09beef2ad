"""Widgets that several panels share.

- `result.ResultView` shows any result, with `figures`, `table.TableView` and `chart.ChartView`.
- `sheet.Sheet` is a table that is edited in place, and `importing.ImportDialog` previews one.
- `settings.SettingsForm` edits a section of the settings, with the `fields`.
- `plain` has labels and messages that never read users' text as markup.
"""
