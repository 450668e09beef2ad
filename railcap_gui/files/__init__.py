"""Internal. Reading and writing studies, drawings, maps and tables."""
