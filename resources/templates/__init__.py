"""What `tdgvrp new-plugin` copies: a working plugin of each kind, and the files of a package."""
