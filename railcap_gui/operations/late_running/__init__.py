"""The operating plan on days when trains run late. `simulation` is the way in.

- A `Duty` is a working with its planned times, and an `Option` one way for it to run.
- `random_days` says how late each train is. A `Trip` is a duty on one such day.
- The `Dispatcher` gives each trip a slot, by its own rules or in the `PlannedOrder`.
- `losses` says what each train lost to others, where, and to whom.
"""
