"""The Learn page."""

from engine.lessons.lesson import FOLDER, GLOSSARY, read_course
from ui import shell, show
from ui.lessons import glossary, lesson, place

with shell.page("Learn"):
    course = read_course(FOLDER)
    here = place.find(course)
    place.contents(course, here)
    show.warnings(course.faults)
    if here.lesson == GLOSSARY:
        glossary.draw()
    else:
        lesson.draw(course, here)
