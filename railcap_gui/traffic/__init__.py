"""Internal. Trains, and their movements through a layout."""
