"""Data files shipped with tdgvrp."""
