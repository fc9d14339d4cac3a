"""Local search, for limited holdings and for the measures that are not convex."""
