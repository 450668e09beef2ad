"""Internal. Results as documents."""
