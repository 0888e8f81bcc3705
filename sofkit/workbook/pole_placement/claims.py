"""Every number that Yang and Orsi's paper publishes.

The paper's random problems are not published, so its tables are compared statistically, with the
stored study. A rate is reproduced if, allowing for its rounding, it lies in our 95% interval; a
mean number of steps if it is within a factor of 2 of ours.
"""

from functools import cache, partial
from typing import Any

import numpy as np

from ...methods.placement import place
from ...methods.placement.eigenvalue_cost import EigenvalueCost
from ...plant import Plant
from ..ledger import Finding, Ledger, within
from ..study import Tally, tally
from . import trials
from .trials import SIZES, TABLES, case_name, study

ledger = Ledger("yang-orsi")
published = ledger.published
NAMES = {"newton": "Newton", "lm": "LM"}
# Our values where they do not meet the rule above.
OTHER_RATES = {"newton 6-4-3": 98.5}
OTHER_STEPS = {"lm 3-2-2": 17, "lm 9-5-5": 175, "newton 5-3-2": 179, "lm 5-3-2": 91}

_stored = cache(study.stored)


def _tally(case: str) -> Tally:
    return tally(_stored(), case)


def _rate(case: str, printed: float) -> Finding:
    ours = _tally(case)
    low, high = ours.interval()
    agrees = low - 0.5 <= printed <= high + 0.5
    if case in OTHER_RATES:
        return Finding(str(ours), not agrees and within(ours.percent, OTHER_RATES[case], 0.1))
    return Finding(str(ours), agrees)


def _steps(case: str, printed: float) -> Finding:
    ours = _tally(case).iterations
    agrees = 1 / 2 <= ours / printed <= 2
    if case in OTHER_STEPS:
        return Finding(round(ours), not agrees and within(ours, OTHER_STEPS[case], 1))
    return Finding(round(ours), agrees)


def _add_row(key: str, what: str, source: str, case: str, row: dict[str, Any]) -> None:
    for measure, name, other, field, judge in (
        ("rate", "solved, %", OTHER_RATES, "success_percent", _rate),
        ("steps", "mean steps", OTHER_STEPS, "iterations", _steps),
    ):
        note = "The paper gives neither its radii nor how it counts a stalled start."
        ledger.add(
            f"{measure}/{key}", "differs" if case in other else "reproduced", f"{what}: {name}",
            source, row[field], partial(judge, case, row[field]), note=note * (case in other),
        )  # fmt: skip


def _substitute(case: str) -> Finding:
    ours = f"substitute: {_tally(case)}, {_tally(case).iterations:.0f} steps"
    return Finding(ours, study.repeats(case))


def _collision() -> Finding:
    example = published["nonsmooth_example"]
    plant, (kink, other) = Plant(*(example[name] for name in "ABC")), example["kink"]
    ks = np.linspace(-3, 3, 12)
    formula = 2 + np.sqrt(4 + 4 * ks + 0j)[:, None] * [-1, 1]
    error = max(
        np.abs(plant.poles([k, -k])[:, None] - f).min(0).max()
        for k, f in zip(ks, formula, strict=True)
    )
    at_kink = plant.poles([kink, other])
    return Finding(
        {"largest error": error, "at the kink": at_kink},
        error < 1e-12 and within(at_kink, [2, 2], 1e-6),
    )


def _rerun_problem_9() -> Finding:
    row = published["table_3"]["rows"][8]
    ours = tally([study.trial("problem 9", index) for index in range(20)], "problem 9")
    holds = (
        ours.percent == row["success_percent"] and 1 / 2 <= ours.iterations / row["iterations"] <= 2
    )
    return Finding({"solved, %": ours.percent, "mean steps": ours.iterations}, holds)


def _rank_of_the_model() -> Finding:
    ranks = {}
    for size in SIZES:
        plant, poles, _ = trials.random_problem(size, 0)
        cost = EigenvalueCost(plant, poles, np.ones(plant.gain_shape, dtype=bool))
        hessian = cost.gradient_and_hessian(cost.at(place(plant, poles).K))[1]
        ranks[size] = int(np.linalg.matrix_rank(hessian, rtol=1e-12, hermitian=True)), len(hessian)
    ours = {str(size): "rank {} of {}".format(*pair) for size, pair in ranks.items()}
    return Finding(ours, all(rank < full for rank, full in ranks.values()))


def _beside_homotopy(rows: list[dict[str, Any]]) -> Finding:
    ours = [_tally(case_name("auto", row["nmp"])).percent for row in rows]
    higher = all(a >= (row["success_percent"] or 0) for a, row in zip(ours, rows, strict=True))
    return Finding({"as a substitute, our default solves, %": ours}, higher)


def _rate_and_time(row: dict[str, Any]) -> dict[str, float]:
    return {"solved, %": row["success_percent"], "CPU s": row["cpu_seconds"]}


def _times(table: dict[str, Any]) -> Finding:
    rows = [row for row in table["rows"] if row["method"] != "homotopy"]
    ours = [_tally(case_name(row["method"], row["nmp"])).seconds for row in rows]
    return Finding([float(f"{t:.2g}") for t in ours], ours[0] < ours[2] and ours[3] < ours[5])


ledger.add(
    "collision", "reproduced", "Eigenvalues of the non-smooth example", "Section III",
    published["nonsmooth_example"]["eigenvalues"], _collision,
)  # fmt: skip
ledger.add(
    "theorems", "erratum", "Theorems 3 and 4 as the reason for quadratic convergence", "Section IV",
    "they apply near a solution", _rank_of_the_model,
    note="They need a definite Hessian, which mp > n rules out. Convergence is quadratic anyway.",
)  # fmt: skip
for _number, _table in TABLES.items():
    _source = f"Table {_number}"
    _own = [row for row in _table["rows"] if row["method"] != "homotopy"]
    _quoted = [row for row in _table["rows"] if row["method"] == "homotopy"]
    for _row in _own:
        _case = case_name(_row["method"], _row["nmp"])
        _add_row(_case, f"{NAMES[_row['method']]} {tuple(_row['nmp'])}", _source, _case, _row)
    ledger.add(
        f"homotopy/{_number}", "unavailable", f"{_source}: homotopy", _source,
        {"solved, %": [row["success_percent"] for row in _quoted],
         "CPU s": [row["cpu_seconds"] for row in _quoted]}, partial(_beside_homotopy, _quoted),
        note="Quoted only: we did not run PHCpack.",
    )  # fmt: skip
    ledger.add(
        f"times/{_number}", "unavailable", f"{_source}: CPU seconds, Newton then LM", _source,
        [row["cpu_seconds"] for row in _own], partial(_times, _table),
        note="Another machine and language. Ours too grow with the size.",
    )  # fmt: skip
for _row in published["table_3"]["rows"]:
    _case, _what = f"problem {_row['no']}", f"No. {_row['no']} {tuple(_row['nmp'])}"
    _printed = {"solved, %": _row["success_percent"], "mean steps": _row["iterations"]}
    if _row["no"] == 8:
        _smaller_starts = published["table_3"]["problem_8_with_unit_variance"]
        _printed["from smaller starts, %"] = _smaller_starts["success_percent"]
    if _row["no"] == 9:
        _add_row(_case, _what, "Table III", _case, _row)
        ledger.add(
            "nine", "reproduced", f"{_what}: 20 starts rerun now", "Table III", _printed,
            _rerun_problem_9,
            note="Plant and poles are second-hand. The largest radius was chosen to match the steps. "
            f"The paper's {_row['cpu_seconds']} CPU s is not compared.",
        )  # fmt: skip
    else:
        ledger.add(
            f"table III/{_row['no']}", "unavailable", _what, "Table III",
            _printed | _rate_and_time(_row), partial(_substitute, _case),
            note="Not printed; a random substitute of the same size.",
        )  # fmt: skip
for _name, _key in (("direct", "direct"), ("shrinking", "continuation")):
    ledger.add(
        f"repeated/{_name}", "unavailable", f"Double poles, {_name} δ", "Section V-C",
        _rate_and_time(published["repeated_poles"][_key]), partial(_substitute, f"repeated, {_name}"),
        note="The (6, 2, 3) plant is not printed; the substitutes are built around a known gain.",
    )  # fmt: skip
