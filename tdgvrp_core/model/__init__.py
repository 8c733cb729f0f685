"""Internal: plain data. The public names are those of `tdgvrp_core`."""
