"""Colour stands for the controller."""

from ftquad_ros.autopilot.controllers.registry import BUILT_IN
from ftquad_ros.report import style

OURS = [*style.METRIC_COLORS, *BUILT_IN[1:]]


def test_each_of_ours_has_a_colour_that_no_users_takes():
    ours = set(map(style.color_of, OURS))
    assert len(ours) == len(OURS)
    assert ours.isdisjoint(style.color_of(f"mine_{number}") for number in range(50))


def test_a_colour_does_not_depend_on_the_company():
    labels = ["mine", *OURS]
    assert style.colors_of(labels) == style.colors_of(labels[::-1])[::-1]


def test_flights_on_one_page_differ():
    colors = style.colors_of(["s2", "s2", "", "full", *(f"mine_{number}" for number in range(8))])
    assert len(set(colors)) == 12 and (colors[0], colors[3]) == (style.BLUE, style.ORANGE)
