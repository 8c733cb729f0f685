"""The panels that edit the instance and the settings."""
