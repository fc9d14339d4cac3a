"""Statistics of plain arrays, which know nothing of markets or portfolios."""
