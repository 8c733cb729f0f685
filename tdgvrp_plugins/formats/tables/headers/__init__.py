"""From the words of a header to what its column holds."""
