"""A grid of text cells, and what each cell means as a date, a number or a heading."""
