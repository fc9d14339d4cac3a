"""What every other package uses: errors, array types, settings tables, limits, progress and phrases."""
