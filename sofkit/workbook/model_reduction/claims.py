"""Every number that Cong and Wang's paper publishes."""

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from ...checks import Array
from ...methods.reduction.gains import least_squares_fit
from ...methods.reduction.soar import in_outputs, projected, soar
from ...second_order.count import count_unstable, root_bounds
from ...second_order.plant import SecondOrderPlant
from ..ledger import Finding, Ledger, as_complex, in_order_of, within
from .designs import PLANTS, design, displacement, printed, printed_gain, response, settling_time

ledger = Ledger("cong-wang")
METHODS = ("least_squares", "riccati")


def _reduced(example: int) -> SecondOrderPlant:
    plant = PLANTS[example]
    return in_outputs(projected(plant, soar(plant, plant.p)))


def _counts(example: int, K: Array | None, expected: int) -> Finding:
    options: Any = {"method": "uniform", "step": printed(1)["step_h"]}
    counts = {
        "uniform": count_unstable(PLANTS[example], K, **options).count,
        "adaptive": count_unstable(PLANTS[example], K).count,
        "eigenvalues": int(np.sum(PLANTS[example].poles(K).real > 0)),
    }
    return Finding(counts, set(counts.values()) == {expected})


def _gains_work(example: int) -> Finding:
    margins = {
        "margin of the printed gain": PLANTS[example].stability(printed_gain(example)).margin
    }
    margins |= {f"ours by {method}": design(example, method).margin for method in METHODS}
    return Finding(margins, min(margins.values()) > 0)


def _closed_radius(example: int, tolerance: float) -> Finding:
    radius = root_bounds(PLANTS[example], printed_gain(example))[1]
    return Finding(f"{radius:.4f}", within(radius, printed(example)["beta_closed"], tolerance))


def _grows_then_decays(example: int, duration: float) -> Finding:
    opened, closed = (
        displacement(response(example, K, duration)[1]) for K in (None, printed_gain(example))
    )
    ours = {
        "‖x‖ at the start": opened[0],
        f"at t = {duration}, open": opened[-1],
        "closed": closed[-1],
    }
    return Finding(ours, 10 * closed[-1] < opened[0] < opened[-1])


def _add_example(example: int, radius_tolerance: float, figures: str, duration: float) -> None:
    values, name = printed(example), f"5.{example}"

    def add(key: str, status: str, what: str, published: Any, ours: Any, **details: Any) -> None:
        ledger.add(
            f"{name}/{key}",
            status,
            f"{name}: {what}",
            f"Example {name}",
            published,
            ours,
            **details,
        )

    add("open/radius", "reproduced", "open-loop radius β", values["beta_open"],
        lambda: root_bounds(PLANTS[example])[1], tolerance=1e-4)  # fmt: skip
    add("open/count", "reproduced", "unstable roots in open loop", values["unstable_open"],
        partial(_counts, example, None, values["unstable_open"]))  # fmt: skip
    add("closed/gain", "verified", "the gain [F₁ F₂] stabilises", -printed_gain(example),
        partial(_gains_work, example))  # fmt: skip
    add("closed/radius", "verified", "closed-loop radius β", f"{values['beta_closed']}",
        partial(_closed_radius, example, radius_tolerance),
        note=f"To {radius_tolerance:g}, which is what rounding the printed gain allows.")  # fmt: skip
    add("closed/count", "verified", "unstable roots in closed loop", values["unstable_closed"],
        partial(_counts, example, printed_gain(example), values["unstable_closed"]))  # fmt: skip
    add("figures", "verified", figures, "growth, then decay",
        partial(_grows_then_decays, example, duration),
        note="The images are missing, so only the description is checked.")  # fmt: skip


def _damping_signs() -> Finding:
    model, text = _reduced(1), np.array(printed(1)["D_reduced"])
    flipped = np.argwhere(np.sign(text) != np.sign(model.D)).tolist()
    margins = [m.stability(printed_gain(1)).margin for m in (replace(model, D=text), model)]
    ours = {"D̃": model.D, "reduced closed loop's margin with the text's signs and ours": margins}
    return Finding(ours, flipped == [[1, 2], [2, 0]] and margins[0] < 0 < margins[1])


def _fit_of_example_1() -> Finding:
    ratios = printed_gain(1) / design(1, "least_squares").K
    residual = least_squares_fit(_reduced(1), np.eye(6), structured=True)[1]
    ours = {"printed over ours": ratios, "residual of (4.4)": residual}
    return Finding(ours, within(ratios, np.full((1, 6), ratios.mean()), 1e-3) and residual > 0.1)


def _fit_of_example_3() -> Finding:
    model, F2 = _reduced(3), np.ravel(printed(3)["F2"])
    forced = (model.B.T @ model.M).ravel()
    angle = np.degrees(np.arccos(abs(forced @ F2) / np.linalg.norm(forced) / np.linalg.norm(F2)))
    margin = model.stability(printed_gain(3)).margin
    ours = {"degrees between F₂ and B̃ᵀM̃": angle, "margin on the reduced model": margin}
    return Finding(ours, within(angle, 86, 1) and within(margin, -0.1221, 1e-3))


def _substitute(K: Array | None, expected: int) -> Finding:
    radius, counts = root_bounds(PLANTS[2], K)[1], _counts(2, K, expected)
    return Finding({"substitute, β": radius, "count": counts.ours["adaptive"]}, counts.holds)


def _symmetry_of_example_2() -> Finding:
    block = np.array(printed(2)["F2"])[:, :2] @ np.linalg.inv(PLANTS[2].M[:2, :2])
    both = all(design(2, method).success for method in METHODS)
    ours = {
        "F₂ M⁻¹ on the first two coordinates": block,
        "both designs stabilise the substitute": both,
    }
    return Finding(ours, both and within(block, block.T, 1e-3))


def _settling() -> Finding:
    times = {f"substitute, {m}": settling_time(2, design(2, m).K) for m in METHODS}
    return Finding(times, within(list(times.values()), [27.4, 20.8], 0.1))


def _add_details() -> None:
    for name in "MDKB":
        what = f"5.1: reduced {name}" + ", without signs" * (name == "D")
        ledger.add(
            f"5.1/reduced/{name}", "reproduced", what, "Example 5.1",
            (np.abs if name == "D" else np.array)(printed(1)[f"{name}_reduced"]),
            partial(_reduced_matrix, name), tolerance=1e-4,
        )  # fmt: skip
    ledger.add(
        "5.1/reduced/signs", "erratum", "5.1: two signs of the reduced D", "Example 5.1",
        printed(1)["D_reduced"], _damping_signs,
        note="Entries (2, 3) and (3, 1) are positive. The slip may be the transcription's.",
    )  # fmt: skip
    ledger.add(
        "5.1/closed/fit", "verified", "5.1: the gain follows from (4.4)", "Example 5.1",
        "by solving (4.4)", _fit_of_example_1,
        note="Up to a factor of 1.02. The paper gives no weights, and (4.4) has no exact solution.",
    )  # fmt: skip
    roots = as_complex(printed(3)["unstable_eigenvalues"])
    ledger.add(
        "5.3/open/roots", "reproduced", "5.3: the unstable roots", "Example 5.3", roots,
        lambda: in_order_of(roots, PLANTS[3].poles()), tolerance=1e-4,
    )  # fmt: skip
    ledger.add(
        "5.3/closed/fit", "differs", "5.3: the gain follows from (4.4)", "Example 5.3",
        "by solving (4.4)", _fit_of_example_3,
        note="With one input, (4.4) makes F₂ parallel to B̃ᵀM̃. The printed gain works all the same.",
    )  # fmt: skip


def _reduced_matrix(name: str) -> Array:
    matrix = np.round(getattr(_reduced(1), name), 10)
    return np.abs(matrix) if name == "D" else matrix


def _add_example_2() -> None:
    values, lost = printed(2), "Five rows of D are lost; the substitute invents them."
    rows: list[tuple[str, str, Any, Any]] = [
        ("open", "open-loop β and count", [values["beta_open"], values["unstable_open"]],
         partial(_substitute, None, values["unstable_open"])),
        ("gain", "the gain [F₁ F₂]", -printed_gain(2), _symmetry_of_example_2),
        ("closed", "closed-loop β and count", [values["beta_closed"], values["unstable_closed"]],
         lambda: _substitute(design(2, "least_squares").K, values["unstable_closed"])),
        ("figures", "Figures 4 and 5, settling time", "Riccati is slower", _settling),
    ]  # fmt: skip
    for key, what, published, ours in rows:
        ledger.add(
            f"5.2/{key}", "unavailable", f"5.2: {what}", "Example 5.2", published, ours, note=lost
        )


def _contour() -> Finding:
    contour = count_unstable(PLANTS[1], method="uniform").contour
    radius = printed(1)["beta_open"]
    on_it = np.isclose(np.abs(contour), radius, atol=1e-4) | (contour.real == 0)
    return Finding(f"{len(contour):,} points on its upper half", bool(on_it.all()))


ledger.add("contour", "reproduced", "Figure 1: the contour", "Section 3", "a half disc", _contour)
_add_example(1, 5e-4, "Figures 2 and 3", 50)
_add_example_2()
_add_example(3, 1e-3, "Figure 6", 100)
_add_details()
