"""Captions that stay text, keep clear of each other, and leave no doubt whose they are.

Places here are in typographic points, as complex numbers.
"""

from collections.abc import Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from msrdc_tab.base.arrays import Bools, Floats
from msrdc_tab.report.pictures.canvas import INK

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Places = NDArray[np.complexfloating]

_MARK = 6
"""Half the width of a marked point."""
_CROWD = 50
"""Marks this near each other form a crowd. Captions keep back from it, to leave room for lines."""
_SAMPLES = 16
"""A line is kept as this many points on it."""
_BESIDE = np.array([6 + 1j, -6 + 1j, 6 - 1j, -6 - 1j])
_AROUND = np.outer(15 * 1.3 ** np.arange(10), np.exp(2j * np.pi * (np.arange(36) + 2) / 36)).ravel()


class Caption(NamedTuple):
    point: Floats
    text: str
    pointed: bool
    """A pointed caption is bold, has a line to its point, and is always written. Any other
    stands beside its point, and is left out if there is no room."""
    colour: str = INK
    """The colour of a pointed caption's line and frame."""


def short(label: object, most: int = 20) -> str:
    """A label on one line, of a length that fits a picture."""
    text = "".join(c if c.isprintable() else "?" for c in str(label))
    return text if len(text) <= most else text[: most - 1] + "…"


def write_captions(ax: "Axes", captions: Sequence[Caption], marks: Floats) -> None:
    """Writes the captions in the order of their claim to room, and clear of the `marks`."""
    from matplotlib.font_manager import FontProperties
    from matplotlib.textpath import text_to_path

    room = _Room(ax, marks)
    for point, text, pointed, colour in captions:
        font = FontProperties(size=8, weight="bold" if pointed else "normal")
        plain = "".join(c if c.isascii() else "M" for c in text)  # The font may lack the others.
        width = text_to_path.get_text_width_height_descent(plain, font, ismath=False)[0]
        found = room.take(point, complex(width / 2 + 2.5, 6), pointed)
        if found is None:
            continue
        box = {"facecolor": "white", "edgecolor": colour, "alpha": 0.9 * pointed, "pad": 1.3}
        line = {"arrowstyle": "-", "color": colour, "lw": 0.8, "shrinkA": 0, "shrinkB": 1.5}
        ax.annotate(
            text,
            (point[0], point[1]),
            (found[0].real, found[0].imag),
            textcoords="offset points",
            horizontalalignment="center",
            verticalalignment="center",
            fontproperties=font,
            color=INK,
            bbox=box | {"linewidth": 0.7},
            arrowprops=line | {"relpos": (found[1].real, found[1].imag)} if pointed else None,
            parse_math=False,
            usetex=False,
            in_layout=False,
            zorder=6,
        )


class _Room:
    """What is taken in some axes: boxes, each a centre and a half size, and points on lines."""

    def __init__(self, ax: "Axes", marks: Floats) -> None:
        self._ax, figure = ax, ax.figure.figure
        ax.autoscale_view()
        if (engine := figure.get_layout_engine()) is not None:
            engine.execute(figure)
        ax.apply_aspect()
        self._low, self._high = ax.bbox.get_points() @ [1, 1j] * 72 / figure.dpi
        self._centres = self._places(marks)
        self._halves = np.full(len(marks), _MARK * (1 + 1j))
        self._lines = np.zeros((0, _SAMPLES), np.complex128)
        neighbours = (np.abs(self._centres[:, None] - self._centres) < _CROWD).sum(axis=1) - 1
        self._crowds = self._centres, np.minimum(_MARK + 4 * neighbours, _CROWD) * (1 + 1j)

    def take(self, point: Floats, half: complex, pointed: bool) -> tuple[complex, complex] | None:
        """Takes the best place for a box. Gives its centre's offset from the point, and where
        on the box a line to the point starts, from (0, 0) to (1, 1)."""
        own, steps = self._places(point[None])[0], _AROUND if pointed else _BESIDE
        across, up = np.sign(steps.real.round(6)), np.sign(steps.imag.round(6))
        centres = own + steps + across * half.real + 1j * up * half.imag
        others = np.abs(self._centres - own) > 1e-6
        near = others & (np.abs(self._centres - own) < np.abs(steps).max() + 200)
        taken, halves = self._centres[near], self._halves[near]
        faults = 4.0 * _overlap(centres[:, None] - taken, halves + half).sum(axis=1)
        faults += 2 * _overlap(centres[:, None] - self._lines.ravel(), np.array(half)).any(axis=1)
        middle, reach = (self._low + self._high) / 2, (self._high - self._low) / 2
        faults += 8 * ~_overlap(centres - middle, reach - half)
        if pointed:
            crowds, spreads = self._crowds
            faults += 0.6 * _overlap(centres[:, None] - crowds, spreads + half).any(axis=1)
            faults += np.abs(steps) / 300
        tried = np.argsort(faults, kind="stable")[:120]
        lines = own + steps[:, None] * np.linspace(0, 1, _SAMPLES)
        if pointed:
            crossed = _overlap(lines[tried, :, None] - taken, halves).any(axis=1)
            faults[tried] += crossed.sum(axis=1)
            faults[tried] += 0.5 * _crossings(own, own + steps[tried], self._lines)
        best = int(tried[faults[tried].argmin()])
        if faults[best] and not pointed:
            return None
        self._centres = np.append(self._centres, centres[best])
        self._halves = np.append(self._halves, half)
        if pointed:
            self._lines = np.vstack([self._lines, lines[best]])
        return centres[best] - own, complex(1 - across[best], 1 - up[best]) / 2

    def _places(self, points: Floats) -> Places:
        return np.asarray(self._ax.transData.transform(points) @ [1, 1j] * 72 / self._ax.figure.dpi)


def _crossings(start: complex, ends: Places, lines: Places) -> Floats:
    """For each line from `start` to one of `ends`, how many of `lines` it crosses."""

    def side(a: Places | complex, b: Places, point: Places | complex) -> Floats:
        return np.asarray(np.sign(((b - a).conjugate() * (point - a)).imag))

    ends, first, last = ends[:, None], lines[:, 0], lines[:, -1]
    parts = side(start, ends, first) * side(start, ends, last) < 0
    parted = side(first, last, start) * side(first, last, ends) < 0
    return np.asarray((parts & parted).sum(axis=1))


def _overlap(apart: Places, reach: Places) -> Bools:
    return np.asarray((np.abs(apart.real) < reach.real) & (np.abs(apart.imag) < reach.imag))
