"""What the drawings share. The colours stay apart for colour-blind readers, and in grey."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

SIGNAL, GROUND, WALL = "#d55e00", "#1b2a41", "#6b7280"
FIELD, POTENTIAL = "#0072b2", "#b8c2cc"
DIELECTRICS = ("#dcebdc", "#f3e9cf")


def bare_axes(width: float, height: float) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(width, height))
    axes = figure.add_axes((0, 0, 1, 1))
    axes.set_axis_off()
    axes.set_aspect("equal")
    return figure, axes
