"""Internal. The drawing on screen."""
