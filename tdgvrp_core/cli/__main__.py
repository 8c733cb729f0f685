"""The command line, for `python -m tdgvrp_core.cli`."""

from tdgvrp_core.cli import main

main()
