"""Internal. Painting of track, labels, overlays and charts, for canvas and report alike."""
