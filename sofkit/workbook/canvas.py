"""A figure that redraws only what moves, over a cached background."""

import textwrap
from collections.abc import Callable
from io import BytesIO
from typing import Any, TypeVar

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from PIL import Image

from ..checks import Array
from . import style

AnyArtist = TypeVar("AnyArtist", bound=Artist)


class Canvas:
    """A matplotlib figure outside pyplot, so nothing shows twice or needs closing.

    Artists marked `live` are drawn in every frame. All others are background, which is drawn
    again only when an axis limit or scale changes. Work inside
    ``with canvas.styled():``.
    """

    def __init__(self, height: float = 3.3) -> None:
        with self.styled():
            self.figure = Figure(figsize=(style.WIDTH, height))
        self._agg = FigureCanvasAgg(self.figure)
        self._live: list[Artist] = []
        self._background: Any = None
        self._frame: Any = None
        self._fitted: set[tuple[Axes, str]] = set()
        self.background_draws = 0

    @staticmethod
    def styled() -> Any:
        return matplotlib.rc_context(style.SETTINGS)

    def axes(self, columns: int = 1, rows: int = 1, **options: Any) -> list[Axes]:
        return list(self.figure.subplots(rows, columns, squeeze=False, **options).flat)

    def live(self, artist: AnyArtist) -> AnyArtist:
        artist.set_animated(True)
        artist.set_in_layout(False)
        self._live.append(artist)
        return artist

    def line(self, ax: Axes, *form: str, **options: Any) -> Line2D:
        """An empty live line, to be filled with `set_data`."""
        return self.live(ax.plot([], [], *form, **options)[0])

    def fit(self, ax: Axes, *, x: Any = None, y: Any = None) -> None:
        """Make the limits hold these values, moving them only if they clip or are far too wide."""
        for name, values in (("x", x), ("y", y)):
            if values is None:
                continue
            logarithmic = getattr(ax, f"get_{name}scale")() == "log"
            current = getattr(ax, f"get_{name}lim")() if (ax, name) in self._fitted else None
            limits = _limits(np.ravel(values).astype(float), current, logarithmic)
            if limits is not None:
                getattr(ax, f"set_{name}lim")(limits)
                self._fitted.add((ax, name))

    def pixels(self) -> Array:
        frame = [(ax.viewLim.bounds, ax.get_xscale(), ax.get_yscale()) for ax in self.figure.axes]
        if self._background is None or frame != self._frame:
            self._agg.draw()
            self._background, self._frame = self._agg.copy_from_bbox(self.figure.bbox), frame
            self.background_draws += 1
        else:
            self._agg.restore_region(self._background)
        for artist in self._live:
            self.figure.draw_artist(artist)
        return np.array(self._agg.buffer_rgba())


def _limits(values: Array, current: Any, logarithmic: bool) -> tuple[float, float] | None:
    values = values[np.isfinite(values) & ((values > 0) | (not logarithmic))]
    if values.size == 0:
        return None
    forward: Callable[[Any], Any] = np.log10 if logarithmic else np.asarray
    low, high = np.clip(forward([values.min(), values.max()]), -1e100, 1e100)
    span = max(high - low, 1.0 if logarithmic else 1e-6 * abs(high)) or 1.0
    if current is not None:
        bottom, top = forward(current)
        if bottom <= low - 0.02 * span and high + 0.02 * span <= top and top - bottom <= 2.5 * span:
            return None
    # The room to spare lets many more frames share this background.
    low, high = (low + high) / 2 - 0.68 * span, (low + high) / 2 + 0.68 * span
    return (10 ** max(low, -200), 10 ** min(high, 200)) if logarithmic else (low, high)


def png(pixels: Array) -> bytes:
    buffer = BytesIO()
    Image.fromarray(pixels).save(buffer, "png")
    return buffer.getvalue()


def jpeg(pixels: Array) -> bytes:
    """For live frames: encoding a PNG would take longer than drawing the frame."""
    buffer = BytesIO()
    Image.fromarray(pixels).convert("RGB").save(buffer, "jpeg", quality=95, subsampling=0)
    return buffer.getvalue()


def faded(pixels: Array) -> Array:
    """The picture washed out, so that it cannot pass for a current one."""
    return 255 - (255 - pixels) // 6


def with_caption(pixels: Array, *paragraphs: str) -> Array:
    lines = [line for text in paragraphs for line in textwrap.wrap(text, 118)]
    strip = Canvas(height=0.21 * len(lines) + 0.12)
    strip.figure.text(0.01, 0.5, "\n".join(lines), va="center", size=10.5, parse_math=False)
    return np.vstack([pixels, strip.pixels()])
