"""Solving with an earlier plan at hand: what is kept of it, starting from it, and carrying over its names."""
