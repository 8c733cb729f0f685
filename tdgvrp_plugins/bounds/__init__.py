"""Bounders."""
