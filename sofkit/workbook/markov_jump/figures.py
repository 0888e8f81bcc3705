"""Still figures and tables of the Markov-jump chapter."""

import numpy as np

from .. import style
from ..plots import figure
from ..study import tally
from .claims import example_2, example_2_repair
from .trials import METHODS, ROWS, size, study


def repair() -> None:
    with figure(
        "Example 2: Algorithm 1 stalls, Algorithm 2 repairs the start, and γ turns negative"
    ) as canvas:
        stalled, repairing, again = canvas.axes(3, width_ratios=[1.2, 1.2, 1])
        for ax, start, title in (
            (stalled, "M_initial", "from the first M"),
            (again, "M_new", "from the new M"),
        ):
            gammas = example_2(start).gammas
            ax.plot(np.arange(len(gammas)) + 1, gammas, "o-" if len(gammas) < 9 else "-")
            ax.axhspan(0, 1, color=style.UNSTABLE, zorder=0)
            ax.set(title=f"Algorithm 1 {title}", xlabel="solve", ylabel="γ", ylim=(-0.03, 0.07))
        again.set(xticks=[1, 2], xlim=(0.5, 2.5), title="and from the new M")
        distances = [distance for _, _, distance in example_2_repair()]
        repairing.plot(np.arange(len(distances)) + 1, distances, ".-")
        repairing.axhline(1, color=style.PUBLISHED, ls="--", lw=1.3, label="the paper's goal")
        repairing.set(title="Algorithm 2", xlabel="pass", ylabel="distance of M from any KC")
        repairing.legend()


def failure_rates() -> None:
    trials, places = study.stored(), np.arange(len(ROWS))
    with figure("Failure rates of Table 2 beside ours on substitute plants", 3.6) as canvas:
        for ax, method in zip(canvas.axes(len(METHODS), sharey=True), METHODS, strict=True):
            tallies = [tally(trials, f"{method} {size(row)}") for row in ROWS]
            rates = np.array([100 - t.percent for t in tallies])
            ends = 100 - np.array([t.interval()[::-1] for t in tallies])
            ax.errorbar(
                rates, places, xerr=np.abs(ends.T - rates), fmt="o", capsize=3, label="substitute"
            )
            if method != "default":
                theirs = [row["failures"][method] / 5 for row in ROWS]
                ax.plot(theirs, places + 0.3, "D", color=style.PUBLISHED, ms=5, label="published")
            reach = 70 if method == "ILMI" else 7
            ax.set(
                title=method + " (×10 scale)" * (method == "ILMI"),
                xlabel="failures (%)",
                xlim=(-reach / 15, reach),
                ylim=(6.7, -0.5),
            )
            ax.set_yticks(places, [size(row) for row in ROWS])
        canvas.figure.axes[0].set_ylabel("states-inputs-outputs")
        canvas.figure.legend(*ax.get_legend_handles_labels(), loc="outside upper center", ncols=2)
