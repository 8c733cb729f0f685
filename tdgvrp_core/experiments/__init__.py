"""Internal: running many solves, for `tdgvrp compare`."""
