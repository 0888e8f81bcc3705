"""Live panels of the sensor-selection chapter."""

from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.colors import SymLogNorm

from ... import examples
from ...checks import Array, InputError
from ...methods.adp import AdpDesign, adp
from ...methods.sensors import select_sensors
from ...plant import Plant
from ...text import format_value
from ..canvas import Canvas
from ..controls import Choice, Slider, Switch, ToggleGrid
from ..panel import Draw, Panel
from ..plots import PoleMap, Traces, free_response
from .designs import f16, gain, part, response_sizes
from .drawings import BeamDrawing, RingDrawing

_beam, _ring = lru_cache(64)(examples.beam), lru_cache(64)(examples.slime_mould_ring)


def _best_design(plant: Plant, q: int, R: float) -> AdpDesign:
    if plant.obstruction():
        # Without a Gramian nothing can be selected, and the design itself explains why.
        return adp(plant)
    sensors = select_sensors(plant, q, gramian="tables").indices
    return adp(plant, R=R, sensors=sensors, gramian="tables")


def _chosen(design: AdpDesign) -> list[int]:
    return [] if len(design.sensors) == design.plant.p else design.sensors


def aircraft_panel() -> Panel:
    names, frequencies = f16().output_names, np.geomspace(0.01, 100, 160)

    def solve(
        gamma: float, R: float, weight: str, alpha: Array, failed: bool, balance: bool
    ) -> Any:
        plant, sensors = f16(rudder_failed=failed), np.flatnonzero(alpha).tolist()
        if not sensors:
            raise InputError("α selects no sensor. Switch at least one on.")
        C = plant.C[sensors]
        # Only the ratio of the weights matters, so γI with R is I with R/γ.
        weights = (gamma * C.T @ C, R) if weight == "γ CᵀC" else (None, R / gamma)
        return adp(plant, *weights, sensors=sensors, balance=balance, gramian="tables")

    def view(canvas: Canvas) -> Draw:
        left, middle, right = canvas.axes(3)
        poles = PoleMap(canvas, left, discrete=True)
        middle.set_xscale("log")
        sensitivity = Traces(
            canvas, middle, ["S"], xlabel="frequency (rad/s)", ylabel="sensitivity"
        )
        outputs = Traces(canvas, right, names[2:], xlabel="time (s)", ylabel="angle (degrees)")

        def draw(design: AdpDesign) -> str:
            plant, found = design.plant, design.K.any()
            poles.show(plant.poles(), plant.poles(design.K) if found else [])
            S = response_sizes(plant, design.K, frequencies * plant.dt)[1]
            sensitivity.show(frequencies, [S] if design.success else [])
            times, states = free_response(plant, design.K, np.radians([1, 1, 0, 0, 0, 0, 0]), 15)
            outputs.show(times, plant.C[2:] @ states if found else [], ceiling=20)
            if not design.success:
                return design.message
            K = format_value(gain(design), 3)
            return f"K = {K}. {design.message} The sensitivity peaks at {S.max():.2f}."

        return draw

    controls = [
        Slider("gamma", "γ", 1, 0.01, 1000, log=True),
        Slider("R", "R", 1, 0.01, 100, log=True),
        Choice("weight", "Q", ["γ CᵀC", "γ I"]),
        ToggleGrid("alpha", "sensors", ["α"], names),
        Switch("failed", "rudder failed", False),
        Switch("balance", "balance", True),
    ]
    return Panel("the F-16", controls, solve, view)


def beam_panel() -> Panel:
    resonances = (np.arange(1, 13) * np.pi) ** 2
    frequencies = np.union1d(np.geomspace(3, 2000, 110), np.outer(resonances, [0.97, 1, 1.03]))

    def solve(q: int, mode: int, damping: float, R: float) -> tuple[AdpDesign, int]:
        return _best_design(_beam(unstable_mode=mode or None, damping=damping), q, R), mode

    def view(canvas: Canvas) -> Draw:
        left, right = canvas.axes(2)
        beam = BeamDrawing(canvas, left)
        right.set(xscale="log", yscale="log")
        labels = ["closed loop", "open loop"]
        sizes = Traces(
            canvas, right, labels, xlabel="frequency (rad/s)", ylabel="gain to the sensors"
        )

        def draw(result: tuple[AdpDesign, int]) -> str:
            design, mode = result
            beam.show(_chosen(design), mode)
            plant, K = part(design.plant, outputs=design.sensors), gain(design)
            closed, opened = (
                response_sizes(plant, k * K, frequencies * plant.dt)[0] for k in (1, 0)
            )
            sizes.show(frequencies, [closed if design.success else closed * np.nan, opened])
            sites = f"Sites {[i + 1 for i in design.sensors]}. " if _chosen(design) else ""
            return sites + design.message

        return draw

    controls = [
        Slider("q", "q", 1, 1, 8, step=1),
        Slider("mode", "unstable", 0, 0, 12, step=1),
        Slider("damping", "ζ", 0.005, 0.001, 0.05, log=True),
        Slider("R", "R", 1, 0.01, 100, log=True),
    ]
    return Panel("the beam", controls, solve, view)


def ring_panel() -> Panel:
    duration, start = 40, np.zeros(34)
    start[0::2] = np.eye(17)[5] - 1 / 17

    def solve(q: int, coupling: float, production: float, R: float) -> AdpDesign:
        return _best_design(_ring(coupling=coupling, production=production), q, R)

    def view(canvas: Canvas) -> Draw:
        left, *others = canvas.axes(3)
        ring = RingDrawing(canvas, left)
        look: Any = {"cmap": "PuOr_r", "norm": SymLogNorm(0.1, vmin=-30, vmax=30), "aspect": "auto"}
        look |= {"origin": "lower", "extent": (0, duration, 0.5, 17.5), "interpolation": "nearest"}
        images = []
        for ax, title in zip(others, ("open loop", "closed loop"), strict=True):
            images.append(canvas.live(ax.imshow(np.zeros((17, 2)), **look)))
            ax.set(title=title, xlabel="time (s)", ylabel="cell", yticks=[1, 5, 9, 13, 17])
            ax.grid(False)
        ticks = [-10, -1, 0, 1, 10]
        canvas.figure.colorbar(images[1], ticks=ticks, format="%g", label="excess density")

        def draw(design: AdpDesign) -> str:
            ring.show(_chosen(design))
            for image, K in zip(images, (None, design.K), strict=True):
                image.set_data(free_response(design.plant, K, start, duration, 80)[1][0::2])
            images[1].set_visible(design.success)
            cells = f"Cells {[i + 1 for i in design.sensors]}. " if _chosen(design) else ""
            return cells + design.message

        return draw

    controls = [
        Slider("q", "q", 6, 1, 10, step=1),
        Slider("coupling", "coupling", 0.95, 0.8, 1.0, step=0.01),
        Slider("production", "f of cell 9", 0.6, 0.3, 0.8, step=0.02),
        Slider("R", "R", 1, 0.01, 100, log=True),
    ]
    return Panel("the slime-mould ring", controls, solve, view, slow=True)
