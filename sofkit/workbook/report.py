"""The reproduction report over several ledgers, for the terminal and for the docs."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from tqdm import tqdm

from ..text import Table, format_value
from .ledger import STATUSES, Ledger, failure, status_text

INTRODUCTION = """\
# Reproduction report

Every number that the five papers publish, beside ours. `sofkit reproduce` recomputes them, and
`make docs` writes this page.

| Status | Meaning |
|---|---|
| reproduced | Our run gives it. |
| verified | The printed gain has the printed effect; the solution is not unique. |
| erratum | The transcription that we worked from is wrong; the slip may not be the authors'. |
| differs | We get another value, and cannot explain why. |
| unavailable | The data is not in the text. A labelled substitute runs instead. |

A dash in a published value is an entry lost from the text. Rates and times of the two Monte Carlo
studies come from the stored runs in `data/studies/`, of which a few rows are rerun.
"""


def recompute(ledgers: Sequence[Ledger]) -> list[str]:
    """Recompute every claim under a progress bar, and describe those that fail."""
    failures = []
    claims = [(ledger.paper, claim) for ledger in ledgers for claim in ledger.claims.values()]
    for paper, claim in tqdm(claims, unit="claim", leave=False):
        try:
            if not claim.finding.holds:
                failures.append(f"{paper}: {failure(claim)}")
        except Exception as error:  # One broken claim must not hide the others.
            failures.append(f"{paper}: {claim.what} ({claim.key}) raised {error!r}.")
    return failures


def counts(ledgers: Sequence[Ledger]) -> Table:
    tallies = {
        ledger.paper: Counter(claim.status for claim in ledger.claims.values())
        for ledger in ledgers
    }
    tallies["all"] = sum(tallies.values(), Counter())
    return Table(
        ["paper", *STATUSES],
        ([paper, *(tally[s] for s in STATUSES)] for paper, tally in tallies.items()),
    )


def markdown(table: Table) -> str:
    def line(cells: Sequence[Any]) -> str:
        return "| " + " | ".join(format_value(cell).replace("|", r"\|") for cell in cells) + " |\n"

    return line(table.header) + "|---" * len(table.header) + "|\n" + "".join(map(line, table.rows))


def page(ledgers: Sequence[Ledger], *, with_ours: bool = True) -> str:
    """The docs page. Our last digits vary between machines, so its test leaves that column out."""
    parts = [INTRODUCTION, markdown(counts(ledgers))]
    for ledger in ledgers:
        rows = (
            [
                c.what,
                c.source,
                status_text(c),
                c.note,
                c.published,
                c.finding.ours if with_ours else "",
            ]
            for c in sorted(ledger.claims.values(), key=lambda c: c.status != "erratum")
        )
        table = Table(["Item", "Source", "Status", "Note", "Published", "Ours"], rows)
        parts += [
            f"## {ledger.paper}\n",
            f"{ledger.published['paper']}. Errata come first.\n",
            markdown(table),
        ]
    return "\n".join(parts)
