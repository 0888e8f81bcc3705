"""Examples 2 and 3: the F-16, and its rudder failure."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ....analysis import cost_matrix
from ....methods.adp import AdpDesign
from ....methods.sensors import score, score_matrix, select_sensors
from ....plant import Plant
from ...ledger import Finding, within
from .. import designs
from ..designs import f16, paper_design, radius
from .entries import add_design, ledger, published

failed_f16 = partial(f16, rudder_failed=True)


def _ones(alpha: list[int]) -> tuple[int, ...]:
    return tuple(np.flatnonzero(alpha).tolist())


def _aircraft(sensors: tuple[int, ...] | None, gamma: float, method: int) -> AdpDesign:
    return paper_design(f16(), sensors, gamma, method)


def _add_table_3() -> None:
    def converges(gamma: float) -> Finding:
        design = _aircraft(None, gamma, 0)
        holds = design.outcome == "converged" and within(1 - design.margin, 0.9940, 1e-4)
        return Finding({"passes": design.iterations, "ρ": 1 - design.margin}, holds)

    for row in published["table3"]:
        for method in (0, 1):
            key, what = f"table 3/{method}/{row['gamma']}", f"Method {method}, γ = {row['gamma']}"
            if row[f"K{method}"] is None:
                ledger.add(
                    key, "differs", f"Table 3, {what}", "Table 3", "does not converge",
                    partial(converges, row["gamma"]),
                    note="Our reading of Method 0 converges; the paper's may have met a cap.",
                )  # fmt: skip
            else:
                design = partial(_aircraft, None, row["gamma"], method)
                add_design(key, f"Table 3, {what}", design, row[f"K{method}"], row[f"rho{method}"])

    def trend() -> Finding:
        radii = [1 - _aircraft(None, row["gamma"], 1).margin for row in published["table3"]]
        return Finding(radii, bool(np.all(np.diff(radii) > 0)))

    ledger.add(
        "trend", "erratum", "Method 1's ρ as γ grows", "Example 2", "falls", trend,
        note="It rises slightly, as Table 3 itself shows.",
    )  # fmt: skip


def _add_selections(table: int, plant: Callable[[], Plant]) -> None:
    def best(q: int) -> list[int]:
        indices = select_sensors(plant(), q, gramian="tables").indices
        return [int(i in indices) for i in range(plant().p)]

    def second_best(alpha: list[int]) -> Finding:
        H = score_matrix(plant())
        scores = score(H, _ones(best(3))), score(H, _ones(alpha))
        ours = {"α": best(3), "its score": f"{scores[0]:.4f}", "printed set's": f"{scores[1]:.4f}"}
        return Finding(ours, 0 < scores[0] / scores[1] - 1 < 1e-4)

    for row in published[f"table{table}"]:
        q, alpha, source = row["q"], row["alpha"], f"Table {table}"
        key, what = f"table {table}/{q}", f"{source}, q = {q}: α"
        if (table, q) == (4, 3):
            note = "The printed set is second best by 2.4e-5, within a solver's usual gap."
            ledger.add(key, "erratum", what, source, alpha, partial(second_best, alpha), note=note)
        else:
            ledger.add(key, "reproduced", what, source, alpha, partial(best, q), tolerance=0)


def _add_table_5() -> None:
    rows = list(zip(published["table5"], published["table4"], published["table3"], strict=False))
    for row, chosen, _ in rows:
        for method in (0, 1):
            design = partial(_aircraft, _ones(chosen["alpha"]), row["gamma"], method)
            key, what = f"table 5/{row['q']}/{method}", f"Table 5, q = {row['q']}, Method {method}"
            add_design(key, what, design, row[f"K{method}"], row[f"rho{method}"])
    printed = [[row[f"S{method}_peak"] for row, _, _ in rows] for method in (0, 1)]

    def peaks() -> Finding:
        def of(cases: list[tuple[Any, float]]) -> list[list[float]]:
            return [[designs.sensitivity_peak(_aircraft(*c, m)) for c in cases] for m in (0, 1)]

        own = of([(_ones(chosen["alpha"]), row["gamma"]) for row, chosen, _ in rows])
        other = of([(None, row["gamma"]) for _, _, row in rows])
        holds = within(other, printed, 0.01) and not within(own, printed, 0.5)
        return Finding({"Table 5's gains": own, "Table 3's at γ = 1, 10, 50": other}, holds)

    ledger.add(
        "peaks", "erratum", "Table 5: sensitivity peaks, Methods 0 and 1", "Table 5", printed, peaks,
        note="The six peaks belong to Table 3's gains. Method 1's is the lower in every row anyway.",
    )  # fmt: skip


def _failed(alpha: list[int], method: int = 1) -> AdpDesign:
    return paper_design(failed_f16(), _ones(alpha), method=method)


def _add_rudder_failure() -> None:
    for row, chosen in zip(published["table7"], published["table6"], strict=True):
        design = partial(_failed, chosen["alpha"])
        add_design(
            f"table 7/{row['q']}", f"Table 7, q = {row['q']}", design, row["K1"], row["rho1"]
        )

    def method_0_fails() -> Finding:
        runs = [_failed(row["alpha"], method=0) for row in published["table6"]]
        return Finding([run.outcome for run in runs], all(r.outcome != "converged" for r in runs))

    ledger.add(
        "table 7/method 0", "reproduced", "Method 0 on the failed aircraft, q = 1, 2, 3",
        "Example 3", "fails", method_0_fails,
    )  # fmt: skip

    def verdict(row: dict[str, Any]) -> Finding:
        design = _failed(row["alpha"])
        projected = designs.balanced_projected_radius(failed_f16(), design.sensors)
        same = (projected > 1) == row["projected_A_reported_unstable"]
        if row["rho"] is None:
            ours = f"{design.outcome}; ρ(AΠ) = {projected:.7f}"
            return Finding(ours, same and design.outcome == "diverged")
        close = within(1 - design.margin, row["rho"], 1e-4)
        return Finding(f"{1 - design.margin:.6f}", same and close and design.outcome == "converged")

    for row in published["table11"]:
        alpha = "".join(map(str, row["alpha"]))
        failure = "no convergence" + "; AΠ unstable" * row["projected_A_reported_unstable"]
        ledger.add(
            f"table 11/{alpha}", "reproduced", f"Table 11, α = {alpha}: ρ", "Table 11",
            row["rho"] or failure, partial(verdict, row),
        )  # fmt: skip


def _lemma_2() -> Finding:
    plant = failed_f16()
    K = paper_design(plant).K
    KC = K @ plant.C
    S = cost_matrix(plant.closed_matrix(K), plant.C.T @ plant.C + KC.T @ KC, discrete=True)
    projected, closed, lowest = (
        designs.projected_radius(plant),
        radius(plant, K),
        min(np.linalg.eigvalsh(S)),
    )
    ours = f"ρ(AΠ) = {projected:.6f}, yet ρ = {closed:.5f} and λmin(S) = {lowest:.2g} in (22)"
    return Finding(ours, projected > 1 > closed and lowest > 0)


def add_claims() -> None:
    _add_table_3()
    _add_selections(4, f16)
    _add_table_5()
    _add_selections(6, failed_f16)
    _add_rudder_failure()
    ledger.add(
        "lemma 2", "erratum", "Lemma 2, on the failed aircraft with four sensors", "Lemma 2",
        "a solution of (22) needs ρ(AΠ) < 1", _lemma_2,
        note="Solvability of (22) does not depend on the coordinates, but ρ(AΠ) does.",
    )  # fmt: skip
