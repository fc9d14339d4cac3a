"""The Examples page."""

from ui.examples import gallery
from ui.frame import shell

with shell.page("Examples"):
    gallery.draw()
