"""The tools of the canvas, one class for each."""
