"""Still figures and tables of the pole-placement chapter."""

import numpy as np

from ... import examples
from ...methods.placement import place
from .. import style
from ..plots import figure, legend_above
from ..study import tally
from .trials import SIZES, TABLES, case_name, random_problem, study

NAMES = {"newton": "Newton", "lm": "Levenberg–Marquardt", "auto": "auto, the default"}


def convergence() -> None:
    plant, start = examples.guney_atasoy(1), np.zeros((2, 2))
    with figure("Error per step of three methods, on a substitute plant", 3) as canvas:
        left, right = canvas.axes(2)
        for method, marker in (("lm", "o-"), ("newton", "s--")):
            errors = place(
                plant, [-1, -2, -3], method=method, initial=start, tolerance=1e-7
            ).history
            left.semilogy(errors, marker, label=NAMES[method])
            right.loglog(errors[:-1], errors[1:], marker[0])
        right.loglog(
            [1e-7, 1], [1e-14, 1], color=style.OPEN_LOOP, lw=1, label="next error = error²"
        )
        left.set(xlabel="step (substitute plant)", ylabel="pole error")
        right.set(xlabel="error", ylabel="next error")
        legend_above(left)
        legend_above(right)


def conditions(count: int = 20) -> None:
    """The share of random problems with three inputs and three outputs that get solved."""
    states = range(3, 12)
    with figure("Share of random problems solved, against the number of states", 3) as canvas:
        (ax,) = canvas.axes()
        for method, name, effort, marker in (
            ("lm", "Levenberg–Marquardt, one start of 100 steps", (1, 100), "o--"),
            ("determinant", "determinant method, 10 starts", (10, 50), "s-"),
        ):
            problems = ([random_problem((n, 3, 3), i)[:2] for i in range(count)] for n in states)
            solved = [
                sum(
                    place(*p, method=method, starts=effort[0], max_iterations=effort[1]).success
                    for p in row
                )
                for row in problems
            ]
            ax.plot(states, 100 * np.array(solved) / count, marker, label=name)
        for start, end, text in (
            (2.5, 5.5, "Kimura: m + p > n"),
            (5.5, 8.5, "Wang: mp > n"),
            (9.5, 11.5, "mp < n"),
        ):
            ax.axvspan(start, end, color=style.OPEN_LOOP, alpha=0.18 if start < 3 else 0.08, lw=0)
            ax.text((start + end) / 2, 112, text, ha="center")
        ax.set(
            xlabel="states n, with m = p = 3", ylabel="solved (%)", ylim=(-5, 128), xticks=states
        )
        ax.set_yticks([0, 25, 50, 75, 100])
        legend_above(ax)


def success_rates() -> None:
    trials = study.stored()
    rows = {case_name(r["method"], r["nmp"]): r for table in TABLES.values() for r in table["rows"]}
    with figure("Success rates of Tables I and II beside ours, with 95% intervals") as canvas:
        for ax, method in zip(canvas.axes(3, sharey=True), NAMES, strict=True):
            tallies = [tally(trials, case_name(method, size)) for size in SIZES]
            rates, ends = [t.percent for t in tallies], np.array([t.interval() for t in tallies])
            places = np.arange(len(SIZES))
            ax.errorbar(
                rates, places, xerr=np.abs(ends.T - rates), fmt="o", capsize=4, label="ours"
            )
            if method != "auto":
                theirs = [rows[case_name(method, size)]["success_percent"] for size in SIZES]
                ax.plot(theirs, places + 0.25, "D", color=style.PUBLISHED, label="published")
            ax.set(title=NAMES[method], xlabel="solved (%)", xlim=(50, 103), ylim=(5.7, -0.5))
            ax.set_yticks(places, map(str, SIZES))
        canvas.figure.axes[0].set_ylabel("(n, m, p)")
        canvas.figure.axes[0].legend(loc="upper left")
