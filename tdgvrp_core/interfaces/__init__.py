"""Internal: one file per plugin kind. The public names are those of `tdgvrp_core`."""
