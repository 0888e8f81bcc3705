"""The ledger: each published number as a claim that is recomputed and judged."""

import json
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

from .. import checks
from ..checks import Array, InputError
from ..resources import DATA
from ..text import Table, format_value

STATUSES = ("reproduced", "verified", "erratum", "differs", "unavailable")


class ClaimFailed(AssertionError):
    """A recomputed value no longer supports what the ledger says of it."""


@dataclass(frozen=True)
class Finding:
    """What a recomputation shows: our value, and whether the claim stands."""

    ours: Any
    holds: bool


@dataclass(frozen=True)
class Claim:
    """One published item.

    `recompute` returns a Finding, or a plain value that must lie within `tolerance` of the
    published one. A claim that differs must instead stay at `pinned` and away from the published.
    """

    key: str
    status: str
    what: str
    source: str
    published: Any
    recompute: Callable[[], Any]
    tolerance: float | None = None
    pinned: Any = None
    note: str = ""

    @cached_property
    def finding(self) -> Finding:
        ours = self.recompute()
        if isinstance(ours, Finding):
            return ours
        if self.tolerance is None or self.status not in ("reproduced", "differs"):
            raise TypeError(f"Claim {self.key} must return a Finding.")
        agrees = within(ours, self.published, self.tolerance)
        if self.status == "differs":
            return Finding(ours, within(ours, self.pinned, self.tolerance) and not agrees)
        return Finding(ours, agrees)


def read_published(paper: str) -> Any:
    return json.loads((DATA / "published" / f"{paper}.json").read_text("utf-8"))


class Ledger:
    """The claims of one paper. `published` holds its file from data/published/."""

    def __init__(self, paper: str) -> None:
        self.paper = paper
        self.published = read_published(paper)
        self.claims: dict[str, Claim] = {}

    def add(
        self,
        key: str,
        status: str,
        what: str,
        source: str,
        published: Any,
        recompute: Callable[[], Any],
        **details: Any,
    ) -> None:
        """Enter a claim; nothing is computed yet. `details` are tolerance, pinned and note."""
        checks.choice("status", status, STATUSES)
        if key in self.claims:
            raise InputError(f"key {key!r} is in the ledger already. Give each claim its own.")
        self.claims[key] = Claim(key, status, what, source, published, recompute, **details)

    def show(self, *prefixes: str) -> Table:
        """Published beside ours, for the keys that start so. Raises if one of them fails."""
        header = ["Item", "Published", "Ours", "Status"]
        rows = [
            [claim.what, claim.published, claim.finding.ours, status_text(claim)]
            for claim in self._recheck(prefixes)
        ]
        return Table(header, rows)

    def summary(self) -> Table:
        """Every claim with its source and note, then the counts. Raises if one of them fails."""
        claims = self._recheck(())
        counts = Counter(claim.status for claim in claims)
        total = ", ".join(f"{counts[status]} {status}" for status in STATUSES if counts[status])
        rows = [[claim.what, claim.source, status_text(claim), claim.note] for claim in claims]
        rows.append([f"All {len(claims)} claims hold", "", "", total])
        return Table(["Item", "Source", "Status", "Note"], rows)

    def _recheck(self, prefixes: tuple[str, ...]) -> list[Claim]:
        for prefix in prefixes:
            if not any(key.startswith(prefix) for key in self.claims):
                raise InputError(f"No claim's key starts with {prefix!r}. See ledger.claims.")
        claims = [claim for key, claim in self.claims.items() if key.startswith(prefixes or "")]
        failures = [failure(claim) for claim in claims if not claim.finding.holds]
        if failures:
            raise ClaimFailed("\n".join(failures))
        return claims


def failure(claim: Claim) -> str:
    return (
        f"{claim.what} ({claim.key}) is no longer '{status_text(claim)}': published "
        f"{format_value(claim.published, 8)}, ours {format_value(claim.finding.ours, 8)}."
    )


def status_text(claim: Claim) -> str:
    if claim.status == "reproduced" and claim.tolerance:
        return f"reproduced to {claim.tolerance:g}"
    return claim.status


def within(ours: Any, published: Any, tolerance: float) -> bool:
    """Whether the shapes agree and no entry is further off than `tolerance`.

    A published entry of None is lost from the text, and is not compared.
    """
    ours, published = np.asarray(ours, dtype=complex), np.asarray(published, dtype=object)
    if ours.shape != published.shape:
        return False
    errors = [abs(a - b) for a, b in zip(ours.flat, published.flat, strict=True) if b is not None]
    return bool(errors) and all(error <= tolerance for error in errors)


def as_complex(pairs: Any) -> Array:
    """Complex numbers from the [real, imaginary] pairs that JSON holds."""
    return np.asarray(pairs, dtype=float) @ np.array([1, 1j])


def in_order_of(published: Array, ours: Array) -> Array:
    """Those of our poles that lie nearest the published ones, in the published order."""
    return ours[linear_sum_assignment(np.abs(published[:, None] - ours))[1]]
