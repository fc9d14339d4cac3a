"""The Learn page."""

from engine.lessons.lesson import GLOSSARY, read_course
from ui.frame import shell
from ui.lessons import glossary, lesson, navigation
from ui.widgets import show

with shell.page("Learn"):
    course = read_course()
    here = navigation.find(course)
    navigation.contents(course, here)
    show.warnings(course.faults)
    if here.lesson == GLOSSARY:
        glossary.draw()
    else:
        lesson.draw(course, here)
