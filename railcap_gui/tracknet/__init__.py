"""Internal. What follows from a layout: topology, tracknet, routes, conflicts, elements."""
