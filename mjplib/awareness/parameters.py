"""`Awareness`: the parameters that all four descriptions share, and the start that they read."""

from __future__ import annotations

import dataclasses
import math
from typing import NamedTuple

from numpy.typing import ArrayLike

from mjplib.model.inputs import (
    Floats,
    non_negative_number,
    positive_number,
    real_array,
    real_number,
)
from mjplib.model.parser import quote, unknown_name


@dataclasses.dataclass(frozen=True, kw_only=True)
class Awareness:
    r"""The rates of the epidemic, of the efforts and of the signal (Kontorovsky, Section 4.1).

    An effort :math:`a` multiplies a person's risk by :math:`e^{-a}`. With a share :math:`I`
    infected and a mean effort :math:`m`, the signal :math:`W` grows at the relative rate
    :math:`\rho I + \sigma (c - m) + \eta (c - W)`, where :math:`c = a^* + \delta`.

    Parameters
    ----------
    beta, gamma : float
        The rates of infection and of recovery. The thesis calls them α and β.
    kappa : float
        The rate at which efforts follow the signal. The thesis calls it γ.
    rho, sigma, eta : float
        How the signal responds to the disease, to the mean effort, and to itself.
    delta : float
        How far the target :math:`c` lies above the critical effort. It is at least :math:`-a^*`.
    """

    beta: float = 0.5
    gamma: float = 0.3
    kappa: float = 1.0
    rho: float = 1.0
    sigma: float = 1.0
    eta: float = 1.0
    delta: float = 0.0

    def __post_init__(self) -> None:
        readers = {"gamma": positive_number, "delta": real_number}
        for name, value in dataclasses.asdict(self).items():
            object.__setattr__(self, name, readers.get(name, non_negative_number)(value, name))
        if self.critical_effort + self.delta < -1e-15:
            raise ValueError(
                f"delta must be at least −a* = {-self.critical_effort:g}, not {self.delta:g}: "
                "the target effort would be negative"
            )

    @property
    def critical_effort(self) -> float:
        r"""The effort :math:`a^* = \log(\beta/\gamma)`, or 0 if the disease dies out unaided."""
        return math.log(max(self.beta / self.gamma, 1))

    @property
    def target(self) -> float:
        r"""The effort :math:`c = a^* + \delta` that the signal aims at."""
        return max(self.critical_effort + self.delta, 0.0)

    def with_parameters(self, **values: float) -> Awareness:
        """A copy with some parameters changed."""
        for name in values.keys() - (known := dataclasses.asdict(self)):
            raise ValueError(unknown_name(name, known, "parameter"))
        return dataclasses.replace(self, **values)


class Rates(NamedTuple):
    """The parameters in a form that compiled code can read."""

    beta: float
    gamma: float
    kappa: float
    rho: float
    sigma: float
    eta: float
    target: float


def rates_of(model: Awareness) -> Rates:
    if not isinstance(model, Awareness):
        raise TypeError(f"model must be an Awareness, not {quote(model)}")
    return Rates(*(getattr(model, name) for name in Rates._fields))


def growth_rates(
    rates: Rates, infected: float, signal: float, mean_effort: float, exposure: float
) -> tuple[float, float]:
    """I′/I and W′/W, where the exposure is the mean of exp(−effort)."""
    c = rates.target
    return (
        rates.beta * exposure * (1 - infected) - rates.gamma,
        rates.rho * infected + rates.sigma * (c - mean_effort) + rates.eta * (c - signal),
    )


def share(value: object, name: str) -> float:
    if (number := non_negative_number(value, name)) > 1:
        raise ValueError(f"{name} must be at most 1, not {number:g}")
    return number


def read_efforts(efforts: ArrayLike, zealots: float = 0) -> tuple[Floats, int]:
    """A fresh array of efforts whose last share ``zealots`` is 0, and the number of the others."""
    values = real_array(efforts, "efforts")
    if values.ndim != 1 or not values.size:
        raise ValueError(f"efforts must be a list with one number a person, not {quote(efforts)}")
    non_negative_number(values.min(), "efforts")
    listeners = len(values) - round(share(zealots, "zealots") * len(values))
    values[listeners:] = 0
    return values, listeners
