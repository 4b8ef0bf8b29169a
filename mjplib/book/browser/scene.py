"""What a live figure simulates, and the sliders that change it."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from mjplib.model.definition import Model
from mjplib.model.inputs import Floats, Integers, real_number
from mjplib.model.parser import quote


@dataclass(frozen=True)
class Slider:
    """It sets the size, the parameter at the position ``key``, or the view's option ``key``."""

    sets: Literal["size", "parameters", "options"]
    key: int | str | None
    label: str
    value: float
    low: float
    high: float
    whole: bool = False

    @property
    def log(self) -> bool:
        return self.sets == "size"

    @property
    def share(self) -> float:
        """How far along it the value lies."""
        if self.log:
            return math.log(self.value / self.low) / math.log(self.high / self.low)
        return (self.value - self.low) / (self.high - self.low)

    @property
    def decimals(self) -> int:
        """Enough to tell a hundred positions or more apart."""
        return min(max(2 - math.floor(math.log10(self.high - self.low)), 0), 100)


def slider_range(ends: Any, name: str) -> tuple[float, float]:
    """The two ends of a slider. If they are equal, there is nothing to slide."""
    ends = ends.tolist() if isinstance(ends, np.ndarray) else ends
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise TypeError(f"the range of {name} must be a pair such as (1, 5), not {quote(ends)}")
    low, high = (real_number(end, f"each end of the range of {name}") for end in ends)
    if low > high:
        raise ValueError(f"the range of {name} must rise, but runs from {low:g} to {high:g}")
    return low, high


@dataclass(frozen=True, kw_only=True)
class Scene:
    """The arguments of `live`, checked. Species are given by their positions."""

    model: Model
    start: Floats
    plus: Integers
    until: float
    size: int
    sizes: tuple[float, float]
    shown: list[int]
    names: list[str]
    colours: list[str]
    top: float | None
    ylabel: str

    @property
    def counts(self) -> Integers:
        """Whole counts near size × start, rounded as ``script/figure.js`` rounds them."""
        totals = np.floor(self.size * np.cumsum(self.start) + 0.5)
        return np.diff(totals, prepend=0).astype(np.int64) + self.plus

    @property
    def times(self) -> Floats:
        return np.linspace(0, self.until, 401)

    @property
    def label(self) -> str:
        """The name of the vertical axis."""
        if self.ylabel:
            return self.ylabel
        kind = "count" if self.sizes == (1, 1) else "density"
        return f"{kind} of {self.names[self.shown[0]]}" if len(self.shown) == 1 else kind
