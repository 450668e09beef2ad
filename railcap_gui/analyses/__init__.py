"""Internal. The analyses: each takes `Inputs` and returns a `Result`."""
