"""The app, for `python -m tdgvrp_desktop`."""

from tdgvrp_desktop.app import main

main()
