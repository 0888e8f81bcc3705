"""What the notebooks are made of: live panels, plots, exercises and the ledger of claims.

Each chapter has a subpackage with `claims`, `panels`, `exercises` and, if it needs one, `figures`.
"""
