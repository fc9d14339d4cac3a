"""From bytes to a grid of text cells, for each file format."""
