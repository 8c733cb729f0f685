"""Running plugins in other processes, so that none can freeze or crash the window."""
