"""From an instance and its models to the arc tables."""
