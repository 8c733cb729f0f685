"""LP backends."""
