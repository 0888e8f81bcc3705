"""Live panels of the model-reduction chapter."""

from functools import lru_cache
from typing import Any

import numpy as np

from ... import examples
from ...checks import Array, InputError
from ...methods.reduction import ReducedDesign, reduced_design
from ...methods.reduction.soar import projected, soar
from ...second_order.count import RootCount, count_unstable
from ...second_order.plant import SecondOrderPlant
from ...text import format_number
from .. import style
from ..canvas import Canvas
from ..controls import Player, Slider, ToggleGrid
from ..panel import Draw, Panel, describe
from ..plots import PoleMap, Traces, free_response, legend_above
from .designs import PLANTS, design, displacement, first_channel, printed_gain

chain = PLANTS[3]
# The first mass is plucked.
PLUCK = np.eye(2 * chain.n)[0]


def animation_panel() -> Panel:
    plant, frames, duration = chain.first_order(), 150, 15
    runs = [
        free_response(plant, K, PLUCK, duration, frames)[1] for K in (None, design(3, "riccati").K)
    ]

    def solve(frame: int) -> tuple[float, list[Array]]:
        return duration * frame / frames, [states[: chain.n, frame] for states in runs]

    def view(canvas: Canvas) -> Draw:
        lines = []
        looks = (("open loop", style.OPEN_LOOP, 12), ("closed loop", style.OURS, 0.8))
        for ax, (name, colour, reach) in zip(canvas.axes(1, 2, sharex=True), looks, strict=True):
            lines.append(canvas.line(ax, "o-", color=colour, lw=1, ms=5))
            ax.set(xlim=(0, 61), ylim=(-reach, reach), ylabel="position")
            ax.text(0.99, 0.95, name, ha="right", va="top", transform=ax.transAxes)
        ax.set_xlabel("mass (the first 60 of 100)")

        def draw(result: tuple[float, list[Array]]) -> str:
            time, shapes = result
            for line, x in zip(lines, shapes, strict=True):
                line.set_data(np.arange(chain.n + 1), [0, *x])
            opened, closed = np.linalg.norm(shapes, axis=1)
            return f"At t = {time:.1f}, ‖x‖ is {opened:.3g} in open loop and {closed:.2g} in closed loop."

        return draw

    return Panel("the chain in motion", [Player("frame", "frame", 70, frames)], solve, view)


def moments_panel() -> Panel:
    frequencies = np.geomspace(0.01, 20, 260)
    full = first_channel(chain, frequencies)

    def solve(order: int, shift: float) -> SecondOrderPlant:
        return projected(chain, soar(chain, order, shift))

    def view(canvas: Canvas) -> Draw:
        left, right = canvas.axes(2)
        parts: Any = (np.abs, lambda values: np.degrees(np.angle(values)))
        lines = []
        for ax, part, name in zip(
            (left, right), parts, ("magnitude", "phase (degrees)"), strict=True
        ):
            ax.plot(
                frequencies, part(full), color=style.OPEN_LOOP, lw=3, alpha=0.6, label="100 masses"
            )
            lines.append(canvas.line(ax, color=style.OURS, lw=1.5, label="reduced model"))
            ax.set(xscale="log", xlabel="frequency", ylabel=name, xlim=(0.01, 20))
            legend_above(ax)
        left.set(yscale="log", ylim=(0.02, 20))
        right.set(ylim=(-190, 190), yticks=[-180, -90, 0, 90, 180])

        def draw(model: SecondOrderPlant) -> str:
            values = first_channel(model, frequencies)
            for line, part in zip(lines, parts, strict=True):
                line.set_data(frequencies, part(values))
            ours, true = (format_number(plant.poles()[-1], 3) for plant in (model, chain))
            return f"The reduced model's rightmost root is {ours}; the chain's is {true}."

        return draw

    controls = [
        Slider("order", "order", 3, 1, 70, step=1),
        Slider("shift", "s₀", 0.0, 0.0, 6.0, step=0.25),
    ]
    return Panel("matching moments", controls, solve, view)


def counting_panel() -> Panel:
    build = lru_cache(16)(examples.spring_mass_chain)

    def solve(masses: int, step: float) -> tuple[RootCount, RootCount]:
        return count_unstable(build(masses), method="uniform", step=step), count_unstable(
            build(masses)
        )

    def view(canvas: Canvas) -> Draw:
        left, right = canvas.axes(2, width_ratios=[1, 1.3])
        left.set(xlabel="real part", ylabel="imaginary part", xlim=(-3, 46), ylim=(-3, 46))
        right.set(xlabel="frequency, down the imaginary axis", ylabel="phase / π", xlim=(8, -0.2))
        looks: Any = {"uniform": {"color": style.PUBLISHED}, "adaptive": {"marker": ".", "ls": ""}}
        paths, phases = (
            [
                canvas.line(ax, label=name, **{"color": style.OURS} | look)
                for name, look in looks.items()
            ]
            for ax in (left, right)
        )
        legend_above(left)
        legend_above(right)

        def draw(results: tuple[RootCount, RootCount]) -> str:
            for path, phase, result in zip(paths, phases, results, strict=True):
                path.set_data(result.contour.real, result.contour.imag)
                on_axis = result.contour.real == 0
                phase.set_data(result.contour.imag[on_axis], result.phase[on_axis] / np.pi)
            canvas.fit(right, y=np.concatenate([result.phase / np.pi for result in results]))
            uniform, adaptive = results
            verdict = (
                "They agree." if uniform.count == adaptive.count else "The uniform count is wrong."
            )
            return (
                f"Uniform: {uniform.count} unstable roots, from {uniform.evaluations:,} determinants. "
                f"Adaptive: {adaptive.count}, from {adaptive.evaluations:,}. {verdict}"
            )

        return draw

    controls = [
        Slider("masses", "masses", 100, 10, 400, step=10),
        Slider("step", "step h", 0.01, 0.004, 0.25, log=True, step=0.1),
    ]
    return Panel("counting roots", controls, solve, view, slow=True)


class _Outcome:
    """The chain's poles near the axis, and its motion after a pluck."""

    def __init__(self, canvas: Canvas) -> None:
        left, right = canvas.axes(2)
        self.poles = PoleMap(canvas, left)
        self.poles.closed.set(markersize=5, markeredgewidth=1.3)
        self.sizes = Traces(
            canvas, right, ["closed loop", "open loop"], xlabel="time", ylabel="‖x‖"
        )
        right.set(yscale="log", ylim=(1e-3, 1e3))
        left.set(xlim=(-0.3, 0.3), ylim=(-0.3, 8))
        self.open_poles = chain.poles()
        self.open_size = displacement(free_response(chain.first_order(), None, PLUCK, 60)[1])

    def show(self, plant: SecondOrderPlant, K: Array) -> None:
        closed = plant.poles(K)
        self.poles.open.set_data(self.open_poles.real, self.open_poles.imag)
        self.poles.closed.set_data(np.minimum(closed.real, 0.29), np.minimum(closed.imag, 7.9))
        times, states = free_response(plant.first_order(), K, PLUCK, 60)
        for line, size in zip(
            self.sizes.lines, (displacement(states), self.open_size), strict=True
        ):
            line.set_data(times, size)
        self.sizes.ax.set_xlim(0, 60)


def design_panel() -> Panel:
    def solve(Q: float, R: float, order: int, shift: float, measured: Array) -> ReducedDesign:
        if not measured.any():
            raise InputError("no mass is measured. Switch at least one on.")
        plant = examples.spring_mass_chain(measured=np.flatnonzero(measured).tolist())
        return reduced_design(plant, Q, R, order=max(order, plant.p), shift=shift, retry=False)

    def view(canvas: Canvas) -> Draw:
        outcome = _Outcome(canvas)

        def draw(result: ReducedDesign) -> str:
            outcome.show(result.plant, result.K)
            if result.reduced is None:
                return result.message
            margin = result.reduced.stability(result.K).margin
            return (
                f"On the reduced model the margin is {margin:.2g}. On the chain: {describe(result)}"
            )

        return draw

    controls = [
        Slider("R", "R", 1, 0.01, 100, log=True, step=0.1),
        Slider("Q", "Q", 1, 0.01, 100, log=True, step=0.1),
        Slider("order", "order", 3, 1, 12, step=1),
        Slider("shift", "s₀", 0.0, 0.0, 6.0, step=0.25),
        ToggleGrid("measured", "mass", ["measured"], list("123456"), np.arange(6) < 3),
    ]
    return Panel("designing for the chain", controls, solve, view)


def multiple_panel() -> Panel:
    def solve(multiple: float) -> Array:
        return multiple * printed_gain(3)

    def view(canvas: Canvas) -> Draw:
        outcome = _Outcome(canvas)

        def draw(K: Array) -> str:
            outcome.show(chain, K)
            return f"{count_unstable(chain, K).message} {chain.stability(K).text}"

        return draw

    controls = [Slider("multiple", "multiple", 1, 0.1, 20, log=True, step=0.025)]
    return Panel("a multiple of the printed gain", controls, solve, view)
