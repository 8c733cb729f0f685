"""Cut separators."""
