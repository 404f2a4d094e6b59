"""Draws size against speed, for the pairs."""

from collections.abc import Mapping
from pathlib import Path

from matplotlib.figure import Figure

Point = tuple[float, float]
"""Bits for each symbol, and nanoseconds to count a 32-mer."""

_MARKERS = "osD^v"
_COLOURS = "#0072b2", "#56b4e9", "#d55e00"


def size_against_speed(series: Mapping[str, Mapping[str, Point]], path: Path) -> None:
    """Each series has a colour, and each workload a marker."""
    figure = Figure(figsize=(8, 4), layout="constrained")
    axes = figure.subplots()
    for (name, points), colour in zip(series.items(), _COLOURS, strict=True):
        axes.plot([], [], color=colour, linewidth=6, label=name)
        for point, marker in zip(points.values(), _MARKERS, strict=False):
            axes.plot(*point, marker, color=colour)
    for workload, marker in zip(next(iter(series.values())), _MARKERS, strict=False):
        axes.plot([], [], marker, color="grey", label=workload)
    axes.set(xscale="log", xlabel="Bits per symbol (ours without its shared reference)")
    axes.set(yscale="log", ylabel="Nanoseconds to count a 32-mer", ylim=(100, 20_000))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.grid(alpha=0.3)
    figure.legend(loc="outside right center", frameon=False)
    figure.savefig(path, dpi=110, metadata={"Software": None})
