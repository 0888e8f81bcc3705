"""The opening chapter."""
