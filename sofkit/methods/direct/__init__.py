"""Direct search over the entries of the gain: `stabilize` and `lq`."""
