"""Pricers."""
