"""What OpenStreetMap's tags mean for a delivery vehicle, light or heavy."""
