"""Every number that Veselý's paper publishes."""

from functools import cache
from typing import Any

import numpy as np

from ... import examples
from ...checks import Array
from ...methods.guaranteed_cost import CostDesign, guaranteed_cost
from ..ledger import Finding, Ledger, as_complex, in_order_of, within

ledger = Ledger("vesely")
published = ledger.published
motor = examples.dc_motor()
SOURCE = "Section 4"


@cache
def motor_design() -> CostDesign:
    printed = published["motor_A"]
    return guaranteed_cost(motor, printed["Q_diag"], printed["R"], method="A", form="example")


@cache
def sampled_design(method: str) -> CostDesign:
    weights = published["discrete_weights"]
    Q = [*weights["Q_diag"], weights["Q_diag"][-1]]
    plant = motor.sample(weights["sample_period"])
    form = "example" if method == "B" else "sound"
    return guaranteed_cost(plant, Q, weights["R"], method=method, form=form)


@cache
def tank_design(method: str) -> CostDesign:
    """The substitute for Example 2: the quadruple tank, with the paper's structure and weights."""
    printed = published[f"example_2_{method.replace('-', '_')}"]
    return guaranteed_cost(
        examples.quadruple_tank(),
        printed["Q_scalar"],
        printed["R_scalar"],
        mask=published["example_2_mask"],
        method=method,
        gamma=printed.get("gamma"),
        # With Q = 7 the default slack would ask for more than γ allows.
        slack=0.05 if method == "LMI-A" else 1.0,
    )


def _add_design(
    key: str, name: str, printed: Any, design: Any, signs: Array, tolerances: tuple[float, float]
) -> None:
    """Gain, eigenvalues and signs of one motor design; `signs` turns the printed gain into ours."""
    F, poles = np.array(printed["F"]), as_complex(printed["eig"])

    def sign_evidence() -> Finding:
        as_printed, repaired = (in_order_of(poles, design().plant.poles(K)) for K in (F, signs * F))
        # The printed gain is rounded, so the two readings are compared with each other.
        holds = np.abs(repaired - poles).max() < np.abs(as_printed - poles).max() / 20
        return Finding({"gain": design().K, "poles of the printed gain": as_printed}, holds)

    ledger.add(
        f"{key}/gain", "reproduced", f"{name}: size of the gain", SOURCE, np.abs(F),
        lambda: np.abs(design().K), tolerance=tolerances[0],
        note="In the example form, which was chosen because it matches." if key[-1] in "AB" else "",
    )  # fmt: skip
    ledger.add(
        f"{key}/poles", "reproduced", f"{name}: eigenvalues", SOURCE, poles,
        lambda: in_order_of(poles, design().plant.poles(design().K)), tolerance=tolerances[1],
    )  # fmt: skip
    ledger.add(
        f"{key}/signs", "erratum", f"{name}: signs of the gain", SOURCE, F, sign_evidence,
        note="Only our signs give the printed eigenvalues; the slip may be the transcription's.",
    )  # fmt: skip


def _typical_iterations() -> Finding:
    low, high = published["A_typical_iterations"]["range"]
    return Finding(motor_design().iterations, low <= motor_design().iterations <= high)


def _discrete_weight() -> Finding:
    weights, design = published["discrete_weights"], sampled_design("one-shot")
    first, last = weights["Q_diag"]
    other = guaranteed_cost(design.plant, [first, 0, last], weights["R"], method="one-shot")
    size = np.abs(published["motor_one_shot"]["F"])
    holds = within(np.abs(design.K), size, 5e-4) and not within(np.abs(other.K), size, 0.05)
    return Finding({"one-shot gain with 0.2 I": design.K, "with diag(0.2, 0, 0.2)": other.K}, holds)


def _add_iterations(method: str, pinned: int) -> None:
    printed = published[f"motor_{method}"]

    def passes() -> Finding:
        design = sampled_design(method)
        last = design.history[-1]
        # Both runs must have stopped at the same threshold for the counts to be comparable.
        comparable = max(last, printed["error"]) < 2.5e-7 < design.history[-2]
        holds = comparable and design.iterations == pinned != printed["iterations"]
        return Finding({"passes": design.iterations, "last change": last}, holds)

    ledger.add(
        f"sampled/{method}/passes", "differs", f"Algorithm {method}: passes", SOURCE,
        {"passes": printed["iterations"], "last change": printed["error"]}, passes,
        note="The gains agree, so the paper may have stopped on another quantity.",
    )  # fmt: skip


def _add_example_2(method: str) -> None:
    printed = published[f"example_2_{method.replace('-', '_')}"]
    shown = {"F": printed["F"], "some eigenvalues": as_complex(printed["eig_partial"])}
    if "guaranteed_cost" in printed:
        shown["bound"] = printed["guaranteed_cost"]

    def substitute() -> Finding:
        design = tank_design(method)
        certified = design.bound is not None and design.cost <= design.bound
        same_structure = np.array_equal(design.K != 0, np.array(printed["F"]) != 0)
        ours = {"substitute tank, K": design.K, "true cost": design.cost, "bound": design.bound}
        return Finding(ours, certified and same_structure)

    ledger.add(
        f"example 2/{method}", "unavailable", f"Example 2, Algorithm {method}", SOURCE, shown,
        substitute, note="The plant's matrices are lost; the quadruple tank is a substitute.",
    )  # fmt: skip


def _typography() -> Finding:
    listed = published["example_2_LMI_A"]
    slowest, repaired, fastest = as_complex(listed["eig_partial"])[::2].real
    as_printed = listed["real_part_as_printed"]
    pairs = {
        name: as_complex(published[f"example_2_{name}"]["eig_partial"])[-2]
        for name in ("A", "LMI_A", "C", "D")
    }
    ordered = as_printed < fastest < repaired < slowest and within(as_printed / 1e4, repaired, 1e-9)
    shared = all(within(pair, pairs["D"], 3e-3) for pair in pairs.values())
    return Finding({"real part": repaired, "last pair": list(pairs.values())}, ordered and shared)


_add_design(
    "motor/A", "Algorithm A", published["motor_A"], motor_design, np.array([-1, -1]), (1e-4, 1e-4)
)
ledger.add(
    "motor/A/passes", "reproduced", "Algorithm A: typical range of passes", "Section 3.1",
    published["A_typical_iterations"]["range"], _typical_iterations,
)  # fmt: skip
ledger.add(
    "sampled/Q", "erratum", "Discrete weight Q", SOURCE, published["discrete_weights"]["Q_diag"],
    _discrete_weight, note="Two entries for three states; 0.2 I gives all three printed gains.",
)  # fmt: skip
for _method, _name in (("B", "Algorithm B"), ("one-shot", "One-shot"), ("E", "Algorithm E")):
    _add_design(
        f"sampled/{_method}", _name, published[f"motor_{_method.replace('-', '_')}"],
        lambda method=_method: sampled_design(method), np.array([-1, 1]), (5e-4, 1.5e-3),
    )  # fmt: skip
_add_iterations("B", pinned=15)
_add_iterations("E", pinned=119)
for _method in ("A", "LMI-A", "C", "D"):
    _add_example_2(_method)
ledger.add(
    "typography", "erratum", "Example 2: typography", SOURCE, "−2769; −.8935 ± .8263; F^R F",
    _typography,
    note="Read −.2769, as the list is ordered; ± .8263j, as in the other designs; and FᵀRF.",
)  # fmt: skip
