"""The lessons: text files in assets/lessons, and the experiments that they draw on."""
