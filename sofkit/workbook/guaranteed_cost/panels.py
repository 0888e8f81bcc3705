"""Live panels of the guaranteed-cost chapter."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import examples
from ...analysis import largest_eigenvalue, riccati
from ...checks import Array
from ...methods.guaranteed_cost import CostDesign, guaranteed_cost
from ...plant import Plant
from ..canvas import Canvas
from ..controls import Choice, Control, Slider, ToggleGrid
from ..panel import Draw, Panel, describe
from ..plots import CostBars, PoleMap, Traces, free_response

CONTINUOUS = {
    "A, sound form": {"method": "A"},
    "A, as printed": {"method": "A", "form": "printed"},
    "A, example form": {"method": "A", "form": "example"},
    "LMI-A": {"method": "LMI-A"},
    "C, tight": {"method": "C", "objective": "tight"},
    "C, loose": {"method": "C", "objective": "loose"},
    "D, tight": {"method": "D", "objective": "tight"},
    "D, loose": {"method": "D", "objective": "loose"},
}
DISCRETE = {
    "B, sound form": {"method": "B"},
    "B, as printed": {"method": "B", "form": "printed"},
    "B, example form": {"method": "B", "form": "example"},
    "one-shot": {"method": "one-shot"},
    "E": {"method": "E"},
}
OWN_LOOPS = np.array([[1, 0, 1, 0], [0, 1, 0, 1]], dtype=bool)


@dataclass(frozen=True)
class Outcome:
    design: CostDesign
    lqr_cost: float
    times: Array
    outputs: Array


def outcome(
    plant: Plant, x0: Any, duration: float, Q: Array, R: float, algorithm: str, **options: Any
) -> Outcome:
    options |= (CONTINUOUS | DISCRETE)[algorithm]
    if options["method"] not in ("LMI-A", "C", "D"):
        options |= {"gamma": None, "max_iterations": 150}
    design = guaranteed_cost(plant, Q, R, **options)
    lqr_cost = np.nan
    if design.covers != "state":
        P = riccati(plant.A, plant.B, np.diag(Q), R * np.eye(plant.m), plant.discrete)
        lqr_cost = largest_eigenvalue(P)
    times, states = free_response(plant, design.K, x0, duration)
    return Outcome(design, lqr_cost, times, plant.C @ states)


def _panel(
    title: str, plant: Plant, controls: Sequence[Control], solve: Any, unit: str, label: str = ""
) -> Panel:
    def view(canvas: Canvas) -> Draw:
        left, middle, right = canvas.axes(3, width_ratios=[1, 1.15, 0.9])
        poles = PoleMap(canvas, left, discrete=plant.discrete)
        time = f"time ({unit})"
        traces = Traces(canvas, middle, plant.output_names, xlabel=time, ylabel="output")
        costs = CostBars(canvas, right, ["LQR", "true", "bound"])
        open_loop = plant.poles()

        def draw(result: Outcome) -> str:
            design = result.design
            poles.show(open_loop, plant.poles(design.K) if design.K.any() else [])
            traces.show(result.times, result.outputs if design.K.any() else [], ceiling=3)
            costs.show([result.lqr_cost, design.cost, design.bound])
            counted = design.iterations > 1 and " passes" not in design.message
            passes = f" {design.iterations} passes." if counted else ""
            covers = " The costs count the state only." if design.covers == "state" else ""
            return label + describe(design) + passes + covers

        return draw

    return Panel(title, controls, solve, view)


def _structure(plant: Plant, value: Any = True) -> ToggleGrid:
    return ToggleGrid("mask", "free gains", plant.input_names, plant.output_names, value)


def _lmi_sliders(gamma: float) -> list[Control]:
    return [
        Slider("gamma", "γ", gamma, 1e-3, 0.3, log=True, step=0.025),
        Slider("slack", "β", 1.0, 0.0, 3.0, step=0.05),
    ]


def motor_panel() -> Panel:
    plant = examples.dc_motor()

    def solve(q_speed: float, q_integral: float, R: float, **options: Any) -> Outcome:
        return outcome(plant, [1, 0, 0], 12, np.array([q_speed, 1, q_integral]), R, **options)

    controls = [
        Slider("q_speed", "Q, speed", 2, 0.02, 200, log=True),
        Slider("q_integral", "Q, ∫ speed", 2, 0.02, 200, log=True),
        Slider("R", "R", 1, 0.1, 1000, log=True),
        *_lmi_sliders(0.03),
        Choice("algorithm", "Algorithm", list(CONTINUOUS), "C, loose"),
        _structure(plant),
    ]
    return _panel("the DC motor", plant, controls, solve, "s")


def sampled_motor_panel() -> Panel:
    plant = examples.dc_motor().sample(0.1)

    def solve(Q: float, R: float, **options: Any) -> Outcome:
        return outcome(plant, [1, 0, 0], 12, np.full(3, Q), R, **options)

    controls = [
        Slider("Q", "Q", 0.2, 0.002, 20, log=True),
        Slider("R", "R", 10, 0.1, 1000, log=True),
        Choice("algorithm", "Algorithm", list(DISCRETE)),
        _structure(plant),
    ]
    return _panel("the sampled motor", plant, controls, solve, "s")


def _tank_panel(minimum_phase: bool, algorithm: str, gamma: float) -> Panel:
    plant = examples.quadruple_tank(minimum_phase=minimum_phase)

    def solve(Q: float, R: float, **options: Any) -> Outcome:
        return outcome(plant, [2, 0, 0, 0, 0, 0], 30, np.full(6, Q), R, **options)

    controls = [
        Slider("Q", "Q", 1, 0.01, 100, log=True),
        Slider("R", "R", 50, 0.5, 5000, log=True),
        *_lmi_sliders(gamma),
        Choice("algorithm", "Algorithm", list(CONTINUOUS), algorithm),
        _structure(plant, OWN_LOOPS),
    ]
    title = f"the {'' if minimum_phase else 'non-'}minimum-phase tank, a substitute plant"
    return _panel(title, plant, controls, solve, "min", label="Substitute plant. ")


def tank_panel() -> Panel:
    return _tank_panel(True, "C, tight", gamma=0.03)


def hard_tank_panel() -> Panel:
    return _tank_panel(False, "C, loose", gamma=0.003)
