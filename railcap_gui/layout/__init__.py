"""Internal. What the user drew: frozen records, pure edits, snapping and hit-testing."""
