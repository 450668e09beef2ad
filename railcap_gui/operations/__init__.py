"""Trains together: dispatching, the operating plan, and capacity.

`planning` is the way in. It gives a `Plan` and a `Capacity`, both verified by `checker`.

- A `Working` is a train, or linked trains. A `Variant` of it has a path and halts for each train,
  and a `Slot` puts a variant on the clock. `holding` says where a plan may halt it.
- `dispatch` places workings first come, first served. `replanning` improves on that, and `drafting`
  uses it for the plan. `phasing` and `buffers` give services their final tracks and times, and
  `spare_tracks` shares out timetabled trains.
- An `Order` says who follows whom in a repeating plan, and `cycles` gives its shortest cycle.
  `compression` does that for a timetable; `cycle_search` and `cycle_runs` search orders and paths
  for services. `bound` says what no plan can pass, and `bottleneck` what limits this one.
- A `Sketch` carries a plan from one layout to another.
- `late_running` runs a plan on days when trains are late.
"""
