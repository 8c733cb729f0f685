"""The window, its menus, and files."""
