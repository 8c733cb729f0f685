"""Clock times, windows and durations in cells."""
