"""Stops, fleets, matrices and routes from CSV and XLSX files."""
