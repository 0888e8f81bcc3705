"""Example 1: the plants of Garcia and of Bara."""

from functools import partial
from typing import Any

import numpy as np

from .... import examples
from ....analysis import lqr_gain, riccati
from ....plant import Plant
from ...ledger import Finding, within
from .. import designs
from ..designs import paper_design, part, radius
from .entries import add_design, ledger, published

garcia, bara = examples.garcia(), examples.bara()


def garcia_case(row: dict[str, Any]) -> Plant:
    return part(garcia, np.subtract(row["inputs"], 1), np.subtract(row["outputs"], 1))


def _add_rival(key: str, what: str, plant: Plant, K: Any, rho: float, tolerance: float) -> None:
    ledger.add(
        key, "verified", what, "Example 1", rho,
        lambda: Finding(radius(plant, K), within(radius(plant, K), rho, tolerance)),
    )  # fmt: skip


def _add_first_example() -> None:
    ledger.add(
        "open loop", "reproduced", "Unstable eigenvalues of Garcia's and Bara's plants", "Example 1",
        published["unstable_eigenvalues"],
        lambda: [max(plant.poles(), key=abs) for plant in (garcia, bara)], tolerance=1e-4,
    )  # fmt: skip
    for row in published["table1"]:
        plant, case = garcia_case(row), row["case"]
        design = partial(paper_design, plant, gamma=row["gamma"])
        add_design(f"table 1/{case}", f"Table 1, case {case}", design, row["K"], row["rho"], 6e-4)
        what = f"Table 1, case {case}: ρ of Garcia's gain"
        _add_rival(f"table 1/{case}/rival", what, plant, row["K_g"], row["rho_g"], 6e-4)
    for row in published["table2"]:
        design, what = partial(paper_design, bara, gamma=row["gamma"]), f"γ = {row['gamma']}"
        add_design(f"table 2/{what}", f"Table 2, {what}", design, row["K"], row["rho"])
    rival = published["bara_gain"]
    _add_rival("table 2/rival", "ρ of Bara's gain", bara, rival["K"], rival["rho"], 1e-4)

    def gramian_evidence() -> Finding:
        row = published["table2"][0]
        by_equation, by_variant = (
            paper_design(bara, gamma=row["gamma"], gramian=g).K for g in ("correct", "tables")
        )
        holds = within(by_variant, row["K"], 1e-4) and not within(by_equation, row["K"], 0.01)
        return Finding({"with the inverse, as in (7)": by_equation, "without": by_variant}, holds)

    ledger.add(
        "gramian", "erratum", "Equation (7) as the source of Table 2, γ = 1", "Equation (7)",
        published["table2"][0]["K"], gramian_evidence,
        note="Equation (7) is right, but the tables come out only with R̃ in place of its inverse.",
    )  # fmt: skip


def _missing_inverse() -> Finding:
    S, identity = riccati(bara.A, bara.B, np.zeros((5, 5)), np.eye(2), discrete=True), np.eye(2)
    gains = {
        "ρ with the inverse": lqr_gain(bara.A, bara.B, S, identity, discrete=True),
        "without": -(identity + bara.B.T @ S @ bara.B) @ bara.B.T @ S @ bara.A,
    }
    ours = {name: radius(Plant(bara.A, bara.B, np.eye(5), 1), F) for name, F in gains.items()}
    return Finding(ours, ours["ρ with the inverse"] < 1 < ours["without"])


def add_claims() -> None:
    _add_first_example()
    ledger.add(
        "appendix", "erratum", "The appendix's first F, on Bara's plant", "Appendix",
        "F = −(I + BᵀSB) BᵀSA", _missing_inverse, note="An inverse is missing in the text.",
    )  # fmt: skip

    ledger.add(
        "figures", "unavailable", "Figures 1 to 4: peak of T in case 1, the paper's gain and Garcia's",
        "Figures 1–8", "the images are missing; the text says that T is lower", _redrawn_peaks,
        note="All eight figures are redrawn from the gains and the models.",
    )  # fmt: skip


def _redrawn_peaks() -> Finding:
    row, angles = published["table1"][0], np.linspace(0, np.pi, 500)
    peaks = [designs.response_sizes(garcia, row[K], angles)[0].max() for K in ("K", "K_g")]
    return Finding(peaks, peaks[0] < peaks[1])
