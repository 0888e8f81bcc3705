import pytest

from sofkit.workbook import catalogue
from sofkit.workbook.ledger import ClaimFailed, Finding, Ledger, failure

LEDGERS = catalogue.ledgers()


@pytest.mark.parametrize("paper", LEDGERS)
def test_every_claim_holds(paper):
    claims = LEDGERS[paper].claims.values()
    assert [failure(claim) for claim in claims if not claim.finding.holds] == []
    assert all(claim.note for claim in claims if claim.status not in ("reproduced", "verified"))


@pytest.mark.parametrize(
    ("status", "published", "ours", "details"),
    [
        ("reproduced", 1.0, 1.2, {"tolerance": 0.1}),
        ("reproduced", 1.0, float("nan"), {"tolerance": 0.1}),
        ("reproduced", [1.0, 1.0], 1.0, {"tolerance": 0.1}),
        ("differs", 1.0, 3.0, {"tolerance": 0.1, "pinned": 2.0}),
        ("differs", 2.0, 2.0, {"tolerance": 0.1, "pinned": 2.0}),
        ("erratum", 1.0, Finding(1.0, False), {}),
    ],
)
def test_a_broken_claim_raises(status, published, ours, details):
    ledger = Ledger("vesely")
    ledger.add("key", status, "Item", "Table", published, lambda: ours, **details)
    with pytest.raises(ClaimFailed, match="Item"):
        ledger.show("key")
    with pytest.raises(ClaimFailed):
        ledger.summary()
