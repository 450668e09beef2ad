"""Internal. Widgets that several panels share."""
