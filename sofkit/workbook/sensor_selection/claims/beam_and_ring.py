"""Examples 4 and 5: the beam and the slime-mould ring."""

from functools import partial
from typing import Any

import numpy as np

from ....methods.adp import AdpDesign
from ....methods.sensors import score, score_matrix, select_sensors
from ...ledger import Finding, within
from .. import designs
from ..designs import beam, gain, paper_design, part, radius, ring
from .entries import add_design, ledger, published


def sites(row: dict[str, Any]) -> tuple[int, ...]:
    """The tables label the k-th site of the beam 0.05 k."""
    return tuple(round(position / 0.05) - 1 for position in row["positions_printed"])


# Our ratios for Table 9, by q and mode.
RATIOS = [
    [0.0028, 0.0263, 0.0389],
    [0.0032, 0.0303, 0.0498],
    [0.0019, 0.0365, 0.0342],
    [0.0014, 0.0157, 0.0239],
    [0.0012, 0.0109, 0.0220],
]
# The paper numbers the unstable mode among the controllable ones, which leave out 5 and 10.
UNSTABLE_MODES = (1, 12)


def _beam_design(row: dict[str, Any], **options: Any) -> AdpDesign:
    return paper_design(beam(**options), sites(row))


def _attains_the_optimum(row: dict[str, Any], **options: Any) -> Finding:
    """Mirror images tie, and the paper prints either one, so scores are compared."""
    plant, printed = beam(**options), sites(row)
    best = select_sensors(plant, len(printed), gramian="tables")
    ratio = score(score_matrix(plant, "tables"), printed) / best.score
    ours = {"sites": [i + 1 for i in best.indices], "printed set's share of their score": ratio}
    return Finding(ours, within(ratio, 1, 1e-7))


def _ratios(row: dict[str, Any]) -> Any:
    design, angles = _beam_design(row), (np.arange(1, 4) * np.pi) ** 2 * beam().dt
    plant = part(design.plant, outputs=design.sensors)
    closed, opened = (designs.response_sizes(plant, k * gain(design), angles)[0] for k in (1, 0))
    return closed / opened


def _beam_reading() -> Finding:
    stated, row = published["beam_modes"], published["table8"][0]
    ten, twelve = gain(_beam_design(row, modes=stated)), gain(_beam_design(row))
    # With 21 sites, the one after site k stands at 0.05 k.
    as_labelled = gain(paper_design(beam(sites=21), (sites(row)[0] + 1,)))
    errors = [np.abs(K - published["table9"][0]["K"]).max() for K in (ten, as_labelled, twelve)]
    tenth = paper_design(beam(unstable_mode=published["table10"][1]["unstable_mode_printed"]))
    names = ["error of K for q = 1 with ten modes", "with sites at 0.05 k", "with our reading"]
    ours = dict(zip(names, errors, strict=True)) | {"with mode 10 unstable": tenth.status}
    return Finding(ours, min(errors[:2]) > 0.1 > errors[2] and tenth.status == "impossible")


def _add_beam() -> None:
    ledger.add(
        "beam", "erratum", "The description of the beam", "Example 4",
        f"{published['beam_modes']} modes; sites at 0.05 k; mode 10 unstable", _beam_reading,
        note="The gains need 12 modes, sites at (k − 1)/19 and mode 12. Chosen because they match.",
    )  # fmt: skip
    for chosen, row, pinned in zip(published["table8"], published["table9"], RATIOS, strict=True):
        q, design = row["q"], partial(_beam_design, chosen)
        ledger.add(
            f"table 8/{q}", "reproduced", f"Table 8, q = {q}: sites", "Table 8",
            [i + 1 for i in sites(chosen)], partial(_attains_the_optimum, chosen),
            note="Site k and its mirror image 21 − k tie, so scores are compared.",
        )  # fmt: skip
        tolerance = 2e-4 if q <= 4 else 6e-4
        add_design(f"table 9/{q}", f"Table 9, q = {q}", design, row["K"], None, tolerance)
        ledger.add(
            f"ratios/{q}", "differs", f"Table 9, q = {q}: T/P at modes 1 to 3", "Table 9",
            row["ratios"], partial(_ratios, chosen), tolerance=1e-4, pinned=pinned,
            note="Ours divide largest singular values. No reading that was tried gives the paper's.",
        )  # fmt: skip
    ledger.add(
        "table 9/5/cut", "reproduced", "Table 9, q = 5: the entry cut to one decimal", "Table 9",
        published["table9"][4]["cut_entry"],
        lambda: gain(_beam_design(published["table8"][4]))[1, 4], tolerance=0.1,
    )  # fmt: skip

    def lost_ratio() -> Finding:
        ours = _ratios(published["table8"][1])[0]
        return Finding(ours, within(ours, RATIOS[1][0], 1e-4))

    ledger.add(
        "ratios/lost", "unavailable", "Table 9, q = 2: T/P at mode 1", "Table 9", "lost", lost_ratio,
        note="The entry is missing from the text we worked from.",
    )  # fmt: skip


def _add_unstable_beam(row: dict[str, Any], mode: int, tolerance: float) -> None:
    key, what = f"table 10/{mode}", f"Table 10, mode {mode}"
    ledger.add(
        f"{key}/open", "reproduced", f"{what}: open-loop ρ", "Table 10", row["rho_open_loop"],
        lambda: radius(beam(unstable_mode=mode)), tolerance=1e-5 if mode == 1 else 1e-4,
    )  # fmt: skip
    ledger.add(
        f"{key}/sites", "reproduced", f"{what}: sites", "Table 10", [i + 1 for i in sites(row)],
        partial(_attains_the_optimum, row, unstable_mode=mode),
    )  # fmt: skip
    design = partial(_beam_design, row, unstable_mode=mode)
    add_design(key, what, design, row["K"], row["rho"], tolerance)


def _add_ring() -> None:
    printed = published["example5"]
    ledger.add(
        "ring/poles", "reproduced", "Example 5: unstable eigenvalues", "Example 5",
        printed["unstable_eigenvalues"],
        lambda: [pole for pole in ring().poles()[::-1] if abs(pole) > 1], tolerance=1e-5,
    )  # fmt: skip
    ledger.add(
        "ring/cells", "reproduced", "Example 5: the first set of cells that works", "Example 5",
        printed["sensors"], lambda: [i + 1 for i in designs.fewest_on_the_ring().sensors],
        tolerance=0,
    )  # fmt: skip
    add_design("ring", "Example 5, six cells", designs.fewest_on_the_ring, printed["K"], None, 0.02)

    def radius_evidence() -> Finding:
        theirs = radius(part(ring(), outputs=np.subtract(printed["sensors"], 1)), printed["K"])
        ours = 1 - designs.fewest_on_the_ring().margin
        holds = within(theirs, ours, 1e-6) and ours < 1 and not within(theirs, printed["rho"], 1e-4)
        return Finding(f"{ours:.6f}; the printed gain gives {theirs:.6f}", holds)

    ledger.add(
        "ring/rho", "erratum", "Example 5: ρ", "Example 5", printed["rho"], radius_evidence,
        note="The printed gain does not give the printed radius.",
    )  # fmt: skip


def add_claims() -> None:
    _add_beam()
    for row, mode, tolerance in zip(published["table10"], UNSTABLE_MODES, (5e-4, 0.1), strict=True):
        _add_unstable_beam(row, mode, tolerance)
    _add_ring()
