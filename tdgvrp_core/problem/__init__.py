"""Internal: an instance as arrays. The public names are those of `tdgvrp_core`."""
