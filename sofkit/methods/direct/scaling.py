"""Units for the states, inputs and outputs that do not depend on the ones the user chose."""

import numpy as np

from ...checks import Array


def natural_units(A: Array, B: Array, C: Array, rate: float) -> tuple[Array, Array, Array]:
    """Sizes of one unit of x, u and y that balance the magnitudes A, B, C about the given rate."""
    n, m, p = len(A), B.shape[1], len(C)
    # Every signal is a node, and sizes[i, j] is how strongly node j drives node i.
    sizes = np.zeros((n + m + p, n + m + p))
    sizes[:n, :n], sizes[:n, n : n + m], sizes[n + m :, :n] = A / rate, B / rate, C
    np.fill_diagonal(sizes, 0)

    # Bringing all logarithms nearest to 0 gives the same result from any units.
    present = (sizes > 0).astype(float)
    logs, links = np.log(np.where(sizes > 0, sizes, 1)), present + present.T
    laplacian = np.diag(links.sum(axis=1)) - links
    exponents = np.linalg.lstsq(laplacian, logs.sum(axis=1) - logs.sum(axis=0), rcond=1e-12)[0]
    units = np.exp(np.clip(exponents, -150, 150))

    # Tiny entries distort that, so balance the norms from there: what enters a state should match
    # what leaves it, and each input and output should have the norm 1.
    for _ in range(200):
        scaled = (sizes * units / units[:, None]) ** 2
        entering, leaving = scaled.sum(axis=1), scaled.sum(axis=0)
        # The floor keeps a state with no way in or out from drifting off.
        change = ((entering + 1e-8) / (leaving + 1e-8)) ** 0.125
        change[n : n + m] = np.where(leaving > 0, leaving, 1)[n : n + m] ** -0.25
        change[n + m :] = np.where(entering > 0, entering, 1)[n + m :] ** 0.25
        units *= change
        if np.abs(np.log(change)).max() < 0.01:
            break
    return units[:n], units[n : n + m], units[n + m :]
