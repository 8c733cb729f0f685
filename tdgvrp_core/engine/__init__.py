"""Internal: branch-cut-and-price, ignorant of which plugins are in use."""
