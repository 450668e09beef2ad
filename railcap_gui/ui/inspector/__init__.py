"""Internal. The docks beside the drawing: properties and problems."""
