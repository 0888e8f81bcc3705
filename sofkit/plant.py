"""The linear time-invariant plant, and its exchange with python-control."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from . import checks
from .analysis import Verdict, stability
from .checks import Array, InputError
from .fixed_modes import unstable_fixed_mode


@dataclass(frozen=True, eq=False, init=False, repr=False)
class Plant:
    """An immutable plant ẋ = Ax + Bu, or x(t+1) = Ax + Bu, with y = Cx.

    Parameters
    ----------
    A, B, C : array_like
        Real matrices of sizes n×n, n×m and p×n.
    dt : float or True
        0 for continuous time, else the sampling period (True if it is not stated).
    state_names, input_names, output_names : list of str, optional
        Labels for plots and tables.

    Examples
    --------
    >>> plant = Plant([[0, 1], [2, -1]], [[0], [1]], [[1, 0]])
    >>> plant.stability([[-3]]).passed
    True
    """

    A: Array
    B: Array
    C: Array
    dt: float
    state_names: tuple[str, ...]
    input_names: tuple[str, ...]
    output_names: tuple[str, ...]

    def __init__(
        self,
        A: Any,
        B: Any,
        C: Any,
        dt: float = 0,
        *,
        state_names: Sequence[str] | None = None,
        input_names: Sequence[str] | None = None,
        output_names: Sequence[str] | None = None,
    ) -> None:
        A = checks.square("A", A)
        B = checks.matrix("B", B, rows=len(A))
        C = checks.matrix("C", C, columns=len(A))
        vars(self).update(
            A=checks.frozen(A),
            B=checks.frozen(B),
            C=checks.frozen(C),
            dt=checks.time_base(dt),
            state_names=checks.signal_names("state_names", state_names, len(A), "x"),
            input_names=checks.signal_names("input_names", input_names, B.shape[1], "u"),
            output_names=checks.signal_names("output_names", output_names, len(C), "y"),
        )

    @property
    def n(self) -> int:
        """Number of states."""
        return self.A.shape[0]

    @property
    def m(self) -> int:
        """Number of inputs."""
        return self.B.shape[1]

    @property
    def p(self) -> int:
        """Number of outputs."""
        return self.C.shape[0]

    @property
    def discrete(self) -> bool:
        """Whether time is discrete."""
        return bool(self.dt)

    @property
    def gain_shape(self) -> tuple[int, ...]:
        """The shape of K, (m, p)."""
        return self.m, self.p

    def closed_matrix(self, K: Any = None) -> Array:
        """A + BKC, or A when K is None."""
        if K is None:
            return self.A
        return self.A + self.B @ checks.matrix("K", K, self.m, self.p) @ self.C

    def poles(self, K: Any = None) -> Array:
        """Eigenvalues of A + BKC, sorted by real and then imaginary part."""
        return np.sort_complex(np.linalg.eigvals(self.closed_matrix(K)))

    def stability(self, K: Any = None) -> Verdict:
        """Check A + BKC; the result has `passed`, `margin` and `text`."""
        with np.errstate(over="ignore", invalid="ignore"):
            return stability(self.closed_matrix(K), self.discrete)

    def obstruction(self, mask: Any = None) -> str | None:
        """Describe an unstable mode that no gain of this structure moves, if there is one."""
        mask = checks.gain_mask(mask, self.m, self.p)
        mode = unstable_fixed_mode(self.A, self.B, self.C, mask, self.discrete)
        return None if mode is None else str(mode)

    def closed_loop(self, K: Any = None) -> Any:
        """The python-control system from v to y under u = Ky + v; the plant when K is None."""
        import control

        named = {
            "states": self.state_names,
            "inputs": self.input_names,
            "outputs": self.output_names,
        }
        # python-control rejects dots in names and merges repeated ones.
        labels = {
            kind: [name.replace(".", "_") for name in names]
            for kind, names in named.items()
            if len({name.replace(".", "_") for name in names}) == len(names)
        }
        D = np.zeros((self.p, self.m))
        return control.ss(self.closed_matrix(K), self.B, self.C, D, self.dt, **labels)

    def sample(self, dt: float) -> "Plant":
        """The discrete plant seen through a zero-order hold of period `dt`."""
        require_time_base(self, "sample", discrete=False)
        dt = checks.number("dt", dt, above=0)
        sampled = self.closed_loop().sample(dt, method="zoh")
        return replace(self, A=sampled.A, B=sampled.B, dt=dt)

    def __repr__(self) -> str:
        time = f"dt={self.dt}" if self.discrete else "continuous"
        return f"Plant(n={self.n}, m={self.m}, p={self.p}, {time})"


def as_plant(plant: Any) -> Plant:
    """Accept a Plant or a python-control StateSpace without feedthrough."""
    if isinstance(plant, Plant):
        return plant
    if not all(hasattr(plant, name) for name in ("A", "B", "C", "D", "dt", "state_labels")):
        raise InputError(
            f"plant is a {type(plant).__name__}, but this function needs a sofkit.Plant or a "
            "python-control StateSpace. Use Plant(A, B, C), control.ss(system), or first_order() "
            "of a second-order plant."
        )
    if np.any(checks.real_array("D", plant.D) != 0):
        raise InputError(
            "plant has a nonzero feedthrough D, which sofkit does not cover. Design K0 for "
            "Plant(A, B, C, dt); then K = K0 @ inv(I + D @ K0) gives your plant the same poles."
        )
    return Plant(
        plant.A,
        plant.B,
        plant.C,
        plant.dt,
        state_names=plant.state_labels,
        input_names=plant.input_labels,
        output_names=plant.output_labels,
    )


def require_time_base(plant: Plant, method: str, *, discrete: bool, instead: str = "") -> None:
    if plant.discrete == discrete:
        return
    if discrete:
        fault = "continuous (dt=0), but {} needs discrete time. Use plant.sample(dt)"
    else:
        fault = f"discrete (dt={plant.dt}), but {{}} needs continuous time. Give a continuous plant"
    raise InputError(f"plant is {fault.format(method)}{instead and ', or ' + instead}.")
