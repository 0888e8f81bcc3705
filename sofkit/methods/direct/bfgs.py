"""BFGS with a weak Wolfe line search, as Lewis and Overton advise for non-smooth functions.

scipy's line searches stop at the kinks of a spectral abscissa and at the infinite cost of an
unstable loop. Bisection needs neither smoothness nor finite values.
"""

from collections.abc import Callable, Iterator

import numpy as np

from ...checks import Array

Objective = Callable[[Array], tuple[float, Array]]


def descend(objective: Objective, x: Array, evaluations: int) -> Iterator[tuple[Array, float]]:
    """Yield each iterate with its value, until no step is found or the evaluations are spent."""
    value, slope = objective(x)
    if not (np.isfinite(value) and np.isfinite(slope).all() and slope.any()):
        return
    inverse = np.eye(len(x)) * 0.3 * max(1.0, float(np.linalg.norm(x))) / np.linalg.norm(slope)
    while evaluations > 0:
        direction = -inverse @ slope
        descent = slope @ direction
        if not descent < 0:
            return
        low, high, length, found = 0.0, np.inf, 1.0, None
        for _ in range(min(evaluations, 40)):
            evaluations -= 1
            new_value, new_slope = objective(x + length * direction)
            if not (new_value < value + 1e-4 * length * descent and np.isfinite(new_slope).all()):
                high = length
            else:
                low, found = length, (length * direction, new_value, new_slope)
                if new_slope @ direction >= 0.9 * descent:
                    break
            length = 2 * low if high == np.inf else (low + high) / 2 if low else high / 4
        if found is None:
            return
        step, value, new_slope = found
        x, change, slope = x + step, new_slope - slope, new_slope
        yield x, value
        if (curvature := step @ change) > 0:
            shear = np.eye(len(x)) - np.outer(step, change) / curvature
            inverse = shear @ inverse @ shear.T + np.outer(step, step) / curvature
