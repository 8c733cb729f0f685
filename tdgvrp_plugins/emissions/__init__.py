"""Emission models."""
