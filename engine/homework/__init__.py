"""Homework with no accounts: exercises, each student's own figures, answer sheets, and their marking."""
