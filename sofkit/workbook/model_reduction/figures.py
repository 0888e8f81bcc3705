"""Still figures of the model-reduction chapter: the paper's Figures 1 to 6."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Wedge

from ...second_order.count import count_unstable, root_bounds
from .. import style
from ..plots import figure, legend_above, wire
from .designs import PLANTS, design, displacement, printed_gain, response


def contour() -> None:
    plant = PLANTS[1]
    radius, poles = root_bounds(plant)[1], plant.poles()
    with figure(
        "Figure 1: the half disc, the roots near the origin, and the winding phase"
    ) as canvas:
        whole, near, winding = canvas.axes(3, width_ratios=[0.8, 0.9, 1.3])
        for ax in (whole, near):
            ax.add_patch(Wedge((0, 0), radius, -90, 90, fc=style.UNSTABLE, ec="black", lw=1.5))
            ax.plot(poles.real, poles.imag, "o", color=style.OPEN_LOOP, mfc="none")
            ax.set(xlabel="real part", ylabel="imaginary part")
        wire(whole, [0, 0], [25, 15])
        whole.set(title="Figure 1", xlim=(-15, 45), ylim=(-45, 45))
        near.set(title="near the origin", xlim=(-1.5, 1), ylim=(-2.5, 2.5))
        for name, K in (("closed loop", printed_gain(1)), ("open loop", None)):
            result = count_unstable(plant, K, method="uniform")
            progress = np.linspace(0, 1, len(result.phase))
            colour = style.OPEN_LOOP if K is None else style.OURS
            winding.plot(
                progress, result.phase / np.pi, color=colour, label=f"{name}: {result.count}"
            )
        winding.set_xticks([0, np.pi / (np.pi + 2), 1], ["β", "jβ", "0"])
        winding.set(xlabel="s along the upper half", ylabel="phase of det P(s) / π")
        legend_above(winding)


def _states(ax: Axes, example: int, K: Any, duration: float, title: str) -> None:
    times, states = response(example, K, duration)
    for index, (x, v) in enumerate(zip(*np.split(states, 2), strict=True)):
        ax.plot(times, x, color=style.SERIES[index], lw=1.6, label=f"$x_{index + 1}$")
        ax.plot(times, v, ":", color=style.SERIES[index], lw=1)
    ax.set(title=title, xlabel="time", ylabel="x (solid), velocity (dotted)")


def _pair(example: int, duration: float, *cases: tuple[Any, str]) -> None:
    with figure("; ".join(title for _, title in cases)) as canvas:
        axes = canvas.axes(2, sharey=example == 2)
        for ax, (K, title) in zip(axes, cases, strict=True):
            _states(ax, example, K, duration, title)
        canvas.figure.legend(*axes[0].get_legend_handles_labels(), loc="outside right center")


def first_example() -> None:
    _pair(1, 50, (None, "Figure 2: open loop"), (printed_gain(1), "Figure 3: the printed gain"))


def second_example() -> None:
    riccati, fitted = design(2, "riccati").K, design(2, "least_squares").K
    _pair(
        2,
        40,
        (riccati, "Figure 4 (substitute): Riccati"),
        (fitted, "Figure 5 (substitute): equation (4.4)"),
    )


def chain() -> None:
    gains = {
        "printed gain": (printed_gain(3), {"color": style.PUBLISHED, "ls": "--"}),
        "Riccati": (design(3, "riccati").K, {"color": style.OURS}),
        "(4.4), unstructured": (design(3, "least_squares").K, {"color": style.TARGET, "ls": "-."}),
    }
    with figure("Figure 6: the chain's displacement in open and closed loop") as canvas:
        left, right = canvas.axes(2)
        times, states = response(3, None, 100)
        left.semilogy(times, displacement(states), color=style.OPEN_LOOP)
        for name, (K, look) in gains.items():
            right.semilogy(times, displacement(response(3, K, 100)[1]), label=name, **look)
        left.set(title="Figure 6: open loop", xlabel="time", ylabel="‖x‖")
        right.set(title="closed loop", xlabel="time", ylabel="‖x‖")
        right.legend(loc="lower left")
