"""The one model of trains: rows -> trains -> paths -> running -> blocking times -> occupation.

- `model.TrafficRow` is what the user states. `trains.Timetable` has its named `Train`s and the
  period, and `links` which goes on as which. None of these knows a layout.
- `itineraries.Itinerary` is what a row asks of one layout, and `movements.Movement` adds its usual
  `train_paths.TrainPath`. `candidates.PathFinder` lists the others, on tracks that `suitability`
  allows.
- `running` gives speed profiles, and `blocking.Timer` a path's `stairways.Stairway` of
  `BlockingTime`s. `timing_points` puts it on the clock, as a `Timing`.
- `occupation` has the conflict check and the minimum headway.
- `inputs.Inputs` is all that a result depends on.
"""
