"""Chapter 1: guaranteed cost, after Veselý."""
