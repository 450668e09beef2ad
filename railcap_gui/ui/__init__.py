"""The window.

- `session.Session` has the open study, its history and what is derived from it.
- `result_store.ResultStore` owns the analyses' results, which `jobs` works out in `worker`
  processes. `run_queue.RunQueue` asks it for those of other alternatives.
- `window.MainWindow` holds the `canvas` with its `tools`, the `inspector` and the `panels`.
  `features` fill its menus, and `display.Display` says what is painted over the drawing.
- `panel.AnalysisPanel` shows any analysis, from the parts in `widgets`. A subclass only adds
  controls. `Panel.refresh` is called after each change while the panel is in view.
- Any table, chart or matrix on screen can be copied and saved through `features.exporting`, and
  `widgets.plain` makes labels that never read users' text as markup.
"""
