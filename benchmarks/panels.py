"""From a slider's change to the finished picture, beside rebuilding it as `interact` does.

Usage: python benchmarks/panels.py [PREFIX ...], for example guaranteed_cost.
"""

import sys
from contextlib import redirect_stderr, redirect_stdout
from io import BytesIO, StringIO

import ipywidgets
import numpy as np
from measure import report, timed

from sofkit.workbook import catalogue
from sofkit.workbook.canvas import Canvas
from sofkit.workbook.controls import Player, Slider


def drag(slider, moves=6):
    """Positions met when dragging from the default towards the farther end."""
    widget, logarithmic = slider.inputs[0], hasattr(slider.inputs[0], "base")
    start = np.log10(slider.default) if logarithmic else slider.default
    step = widget.step if widget.max - start > start - widget.min else -widget.step
    positions = np.clip(start + step * np.arange(1, moves + 1), widget.min, widget.max)
    return (10**positions if logarithmic else positions).tolist()


def rebuild(panel, name, value):
    """Solve, build a new figure, and encode it as the inline back end would."""
    canvas = Canvas(panel.canvas.figure.get_figheight())
    canvas.live = lambda artist: artist
    with canvas.styled():
        panel.view(canvas)(panel.solve(**panel.settings | {name: value}))
        canvas.figure.savefig(BytesIO(), format="png", bbox_inches="tight")


def quietly(function, *arguments, **options):
    """Outside a notebook, `interactive` clears its output with terminal codes."""
    with redirect_stdout(StringIO()), redirect_stderr(StringIO()):
        return function(*arguments, **options)


def measure(name, panel):
    ours, theirs = [], []
    for slider in (c for c in panel.controls.values() if isinstance(c, Slider | Player)):
        widget = slider.inputs[0]
        peer = quietly(
            ipywidgets.interactive,
            lambda value, name=slider.name: rebuild(panel, name, value),
            value=type(widget)(slider.default, min=widget.min, max=widget.max),
        )
        for value in dict.fromkeys(drag(slider)):
            ours.append(timed(setattr, slider, "value", value)[1])
            theirs.append(quietly(timed, setattr, peer.children[0], "value", value)[1])
        slider.value = slider.default
    ours, theirs = 1e3 * np.array(ours), 1e3 * np.array(theirs)
    return name, np.median(ours), ours.max(), np.median(theirs), np.median(theirs) / np.median(ours)


def rows(prefixes):
    for name, make in catalogue.panels().items():
        if name.startswith(prefixes):
            yield measure(name, make())
        if name.startswith(prefixes) and name.endswith((".motor_panel", ".hard_tank_panel")):
            # The worst case: an iteration that runs to its cap at every move.
            yield measure(f"{name}, Algorithm A diverging", make().set(algorithm="A, sound form"))


if __name__ == "__main__":
    header = ["Panel", "Median ms", "Slowest ms", "`interact`, median ms", "Ratio"]
    report("Six steps of every slider", header, rows(tuple(sys.argv[1:]) or ""))
