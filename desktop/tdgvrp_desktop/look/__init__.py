"""Themes, icons, and the wording and widgets that panels share."""
