"""Live panels of the pole-placement chapter."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from ... import examples
from ...checks import Array
from ...methods.placement import Placement, place, trust_region
from ...methods.placement.eigenvalue_cost import EigenvalueCost, matching
from ...methods.placement.trust_region import Path
from ...plant import Plant
from ...text import format_value
from .. import style
from ..canvas import Canvas
from ..controls import Choice, Slider, ToggleGrid
from ..panel import Draw, Panel, describe
from ..plots import PoleMap, Progress, legend_above
from .trials import published, repeated_problem

TRUST_REGIONS = {"Levenberg–Marquardt": "lm", "Newton": "newton"}


class PolePaths:
    """Where the poles went on their way to the targets."""

    def __init__(self, canvas: Canvas, ax: Axes) -> None:
        self.trails = canvas.line(ax, ".-", color=style.SERIES[4], lw=1, ms=4)
        self.targets = canvas.line(
            ax, "s", color=style.TARGET, mfc="none", ms=13, mew=2, label="target"
        )
        self.poles = PoleMap(canvas, ax)
        self.poles.open.set_label("start")
        self.poles.closed.set_label("end")
        legend_above(ax, 3)

    def show(self, plant: Plant, gains: Any, targets: Array) -> None:
        visited = [targets]
        # Followed backwards, each pole stays on its own trail.
        for K in gains[:: -max(1, len(gains) // 100)]:
            poles = plant.poles(K)
            visited.append(poles[matching(poles, visited[-1])])
        trails = np.vstack([visited[1:], np.full(plant.n, np.nan)]).T.ravel()
        self.trails.set_data(trails.real, trails.imag)
        self.targets.set_data(targets.real, targets.imag)
        self.poles.show(plant.poles(gains[0]), visited[1], also=targets)


def collision_panel() -> Panel:
    plant = Plant(*(published["nonsmooth_example"][name] for name in "ABC"))

    def solve(k: float) -> tuple[float, Array]:
        return k, plant.poles([k, -k])

    def view(canvas: Canvas) -> Draw:
        left, right = canvas.axes(2)
        left.set(xlim=(-1.5, 5.5), ylim=(-3, 3), xlabel="real part", ylabel="imaginary part")
        poles = canvas.line(left, "x", ms=11, mew=2.5)
        ks = np.linspace(-2.5, 1, 701)
        curves = np.array([solve(k)[1] for k in ks])
        right.plot(ks, curves.real, color=style.OURS)[0].set_label("real parts")
        right.plot(ks, np.sort(curves.imag), "--", color=style.SERIES[1])[0].set_label(
            "imaginary parts"
        )
        right.set(xlabel="k", ylabel="eigenvalues")
        legend_above(right)
        cursor = canvas.live(right.axvline(0, color="black", lw=1))

        def draw(result: tuple[float, Array]) -> str:
            k, values = result
            poles.set_data(values.real, values.imag)
            cursor.set_xdata([k, k])
            gap = abs(values[1] - values[0])
            speed = f"{4 / gap:.3g}" if gap > 1e-6 else "infinite"
            return f"The poles are {format_value(np.round(values, 3))}. Their speed |dλ/dk| is {speed}."

        return draw

    return Panel(
        "two poles collide", [Slider("k", "k", 0.0, -2.5, 1.0, step=0.02)], solve, view, height=3
    )


def landscape_panel() -> Panel:
    plant, solution = examples.dc_motor(), np.array([[0.3, -0.2]])
    cost = EigenvalueCost(plant, plant.poles(solution), np.ones((1, 2), dtype=bool))

    def solve(step: int, k1: float, k2: float, method: str, radius: float) -> tuple[Path, int]:
        options: Any = {"goal": 1e-12, "limit": 30, "largest_radius": radius}
        path = trust_region.minimise(cost, np.array([[k1, k2]]), method, **options)
        return path, min(step, path.steps)

    def view(canvas: Canvas) -> Draw:
        left, right = canvas.axes(2, width_ratios=[1.6, 1])
        k1s, k2s = np.linspace(-3, 3, 81), np.linspace(-2.6, 1.4, 61)
        errors = [[cost.at(np.array([[a, b]])).error for a in k1s] for b in k2s]
        heights = left.contourf(k1s, k2s, errors, levels=18, cmap="cividis_r", alpha=0.6)
        canvas.figure.colorbar(heights, label="pole error", ticks=MaxNLocator(5))
        left.plot(*solution[0], "*", color="black", ms=15)
        left.set(
            xlabel="gain $k_1$", ylabel="gain $k_2$", aspect="equal", xlim=(-3, 3), ylim=(-2.6, 1.4)
        )
        trail = canvas.line(left, "o-", color=style.OURS, ms=5)
        region = Circle((0, 0), 1, fill=False, edgecolor=style.PUBLISHED, linewidth=2)
        left.add_artist(canvas.live(region))
        progress = Progress(canvas, right, "‖r‖")
        now = canvas.line(right, "o", color=style.PUBLISHED, ms=10)

        def draw(result: tuple[Path, int]) -> str:
            path, step = result
            gains = np.array(path.gains)[: step + 1, 0]
            trail.set_data(*gains.T)
            region.set(center=gains[-1], radius=path.radii[step] if step < path.steps else 0)
            progress.show(path.errors)
            now.set_data([step], [max(path.errors[step], 1e-16)])
            where = f"After {step} of {path.steps} steps the error is {path.errors[step]:.2g}."
            if step == path.steps:
                return where
            refused = path.errors[step + 1] == path.errors[step]
            fate = "rejected" if refused else "accepted"
            return f"{where} The next step, within the circle, is {fate}."

        return draw

    controls = [
        Slider("step", "step", 1, 0, 30, step=1),
        Slider("k1", "start k₁", -2.4, -2.8, 2.8, step=0.1),
        Slider("k2", "start k₂", -1.0, -2.4, 1.2, step=0.1),
        Choice("method", "Method", TRUST_REGIONS),
        Slider("radius", "largest Δ", 5, 0.1, 10, log=True),
    ]
    return Panel("a trust region on the motor", controls, solve, view)


def _paths_view(canvas: Canvas) -> Draw:
    left, right = canvas.axes(2, width_ratios=[1.35, 1])
    paths, progress = PolePaths(canvas, left), Progress(canvas, right, "residual")

    def draw(design: Placement) -> str:
        paths.show(design.plant, design.path, design.requested)
        progress.show(design.history)
        size = f"‖K‖ = {np.linalg.norm(design.K):.3g} after {design.iterations} steps."
        return f"Substitute plant. {describe(design)} {size}"

    return draw


def targets_panel() -> Panel:
    plant = examples.guney_atasoy(1)

    def solve(real: float, imaginary: float, third: float, method: str, mask: Array) -> Placement:
        poles = [real + 1j * imaginary, real - 1j * imaginary, third]
        effort: Any = (
            {"starts": 1, "max_iterations": 200} if method in ("lm", "newton") else {"starts": 6}
        )
        return place(plant, poles, method=method, mask=mask, initial=np.zeros((2, 2)), **effort)

    controls = [
        Slider("real", "pair, real", -4.0, -10.0, 1.0, step=0.25),
        Slider("imaginary", "pair, imag.", 3.0, 0.0, 8.0, step=0.25),
        Slider("third", "third pole", -6.0, -14.0, -0.5, step=0.25),
        Choice("method", "Method", TRUST_REGIONS | {"determinant": "determinant", "auto": "auto"}),
        ToggleGrid("mask", "free gains", plant.input_names, plant.output_names),
    ]
    return Panel("moving the targets, on a substitute plant", controls, solve, _paths_view)


def double_pole_panel() -> Panel:
    def solve(delta: float, strategy: str, number: int) -> Placement:
        plant, poles, K = repeated_problem(number)
        options: Any = {"method": "lm", "starts": 1, "max_iterations": 500}
        if strategy == "determinant":
            options = {"method": strategy, "starts": 20}
        if strategy == "shrink":
            for wider in (d for d in 10.0 ** -np.arange(1, 8) if d > 1.01 * delta):
                K = place(plant, trust_region.pulled_apart(poles, wider), initial=K, **options).K
        return place(plant, trust_region.pulled_apart(poles, delta), initial=K, **options)

    strategies = {"LM, direct": "direct", "LM, shrinking δ": "shrink", "determinant": "determinant"}
    controls = [
        Slider("delta", "δ", 0.1, 1e-8, 0.5, log=True, step=0.25),
        Choice("strategy", "Method", strategies),
        Slider("number", "plant no.", 1, 0, 9, step=1),
    ]
    return Panel(
        "towards double poles, on a substitute plant", controls, solve, _paths_view, slow=True
    )
