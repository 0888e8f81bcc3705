"""Still figures of the guaranteed-cost chapter."""

import numpy as np

from ...analysis import cost_matrix, largest_eigenvalue
from ...checks import Array
from ...methods.guaranteed_cost import guaranteed_cost
from ...plant import Plant
from .. import style
from ..plots import box, figure, free_response, wire


def compare_responses(plant: Plant, Q: Array, R: Array, K_x: Array, K: Array) -> None:
    """Full state feedback against output feedback, with the true cost of each."""
    everything = Plant(plant.A, plant.B, np.eye(plant.n))
    with figure("Speed of the motor under the LQR gain and with one entry dropped", 3) as canvas:
        (ax,) = canvas.axes()
        for name, gain, dash in (
            ("LQR, three states", K_x, "-"),
            ("two states", K @ plant.C, "--"),
        ):
            P = cost_matrix(everything.closed_matrix(gain), Q + gain.T @ R @ gain, discrete=False)
            times, states = free_response(everything, gain, [1, 0, 0], 8)
            ax.plot(times, states[0], dash, label=f"{name}: cost {largest_eigenvalue(P):.1f}")
        ax.set(xlabel="time (s)", ylabel="speed error")
        ax.legend()


def compare_forms(plant: Plant, Q: Array) -> None:
    runs = [("example", 1, "-"), ("printed", 1, ":"), ("sound", 1, "--"), ("sound", 100, "-.")]
    with figure("The change in L per pass for each form of Algorithm A", 3) as canvas:
        (ax,) = canvas.axes()
        for form, R, dash in runs:
            changes = guaranteed_cost(plant, Q, R, method="A", form=form, max_iterations=60).history
            ax.semilogy(range(1, len(changes) + 1), changes, dash, label=f"{form} form, R = {R}")
        ax.set(xlabel="pass", ylabel="change in L")
        ax.legend(loc="lower right")


def tank_sketch() -> None:
    with figure("Two pumps feed four tanks; each upper tank drains into a lower one", 3) as canvas:
        (ax,) = canvas.axes()
        ax.set(xlim=(-6, 6), ylim=(-0.3, 4.6), title="The quadruple tank (a substitute plant)")
        ax.axis("off")
        for i, side in enumerate((-1, 1)):
            for bottom, name in ((0, f"tank {i + 1}\n(measured)"), (2.2, f"tank {i + 3}")):
                box(ax, (1.5 * side, bottom + 0.65), (1.8, 1.3), name)
            pump, top, colour = 4.5 * side, 4.4 - 0.3 * i, style.SERIES[i]
            ax.text(pump, 0.1, f"pump {i + 1}", ha="center", va="top")
            wire(ax, [pump, pump, 2.4 * side], [0.2, 0.8, 0.8], colour)
            wire(ax, [pump, pump, -1.5 * side, -1.5 * side], [0.8, top, top, 3.5], colour)
            wire(ax, [1.5 * side, 1.5 * side], [2.2, 1.3], style.OPEN_LOOP)
            ax.plot(pump, 0.8, "o", color=colour, ms=10)
            ax.text(pump + 0.65 * side, 0.8, "valve", ha="center", va="center")
