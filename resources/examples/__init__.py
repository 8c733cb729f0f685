"""Example instances, made for this project."""
