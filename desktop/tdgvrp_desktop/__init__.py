"""The desktop app. All of it is internal: start it with `tdgvrp-desktop`."""
