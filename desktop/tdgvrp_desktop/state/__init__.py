"""What is open and what is selected. Widgets only show it."""
