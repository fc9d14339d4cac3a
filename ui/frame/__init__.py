"""What is around every page: the menu, and the visitor's settings and files."""
