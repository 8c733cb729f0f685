"""Travel-time models."""
