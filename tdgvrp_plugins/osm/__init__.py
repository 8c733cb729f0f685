"""Reading OpenStreetMap extracts of any size, for the roads, the map and the addresses."""
