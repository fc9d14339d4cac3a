"""From a grid to dated series: where the table lies, whose its columns are, and what they hold."""
