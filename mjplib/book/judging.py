"""How a check compares an answer with the data, and words what it found."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import stats

from mjplib.book.verdict import Verdict
from mjplib.model.inputs import Floats, non_negative_number, real_array

# With up to 500 statistical checks, a correct book fails less than once in 200 builds.
LEVEL = 1e-5

Control = tuple[str, Any]
# Whether the data agree with an answer, that answer in words, and the data in words.
Finding = tuple[bool | np.bool_, str, str]
Judge = Callable[[Any], Finding]


def decide(
    result: str,
    claim: str,
    kind: str,
    judge: Judge,
    answer: Any,
    control: Control | None,
    statistical: bool = False,
) -> None:
    """Put the prediction and the control before the same judge."""
    agrees, predicted, measured = judge(answer)
    name = rejected = None
    if control is not None or statistical:
        name, wrong = _named(control, "control")
        rejected = not judge(wrong)[0]
    Verdict(
        result=result,
        claim=claim,
        kind=kind,
        predicted=predicted,
        measured=measured,
        agrees=bool(agrees),
        statistical=statistical,
        control=name,
        control_rejected=rejected,
    ).announce()


def interval_judge(
    found: Floats, error: Floats, lowest: Floats, highest: Floats, allowance: float
) -> Judge:
    allowance = non_negative_number(allowance, "allowance")
    reach = np.maximum(highest - found, found - lowest) + allowance

    def judge(answer: ArrayLike) -> Finding:
        stated = like(answer, found)
        shown, note = to_show(np.abs(found - stated) / (reach + 1e-300))
        words = ", ".join(map(_with_error, found[shown], error[shown]))
        words += f" ({note}{reach[shown].max():.2g} allowed)"
        inside = (lowest - allowance <= stated) & (stated <= highest + allowance)
        return inside.all(), listed(stated[shown]), words

    return judge


def bound_judge(found: Floats, error: Floats, lowest: Floats) -> Judge:
    def judge(answer: ArrayLike) -> Finding:
        ceiling = like(answer, found)
        holds, positive = lowest <= ceiling, ceiling > 0
        used = np.divide(found, ceiling, out=np.full(found.shape, -np.inf), where=positive)
        i = used.argmax() if holds.all() else holds.argmin()
        notes = [f"tightest of {found.size:,}"] * (found.size > 1)
        notes += [f"{100 * used[i]:.3g}% of the bound"] * bool(positive[i])
        words = _with_error(found[i], error[i]) + (f" ({', '.join(notes)})" if notes else "")
        return holds.all(), f"at most {ceiling[i]:.4g}", words

    return judge


def law_judge(p_value: Callable[[Any], float], predicted: tuple[str, Any], count: int) -> Judge:
    name, _ = _named(predicted, "predicted")

    def judge(answer: Any) -> Finding:
        p = p_value(answer)
        if np.isnan(p):
            raise ValueError("a law has invalid parameters: its probabilities are NaN")
        return p >= LEVEL, name, f"p = {p:.2g} from {count:,} samples"

    return judge


def mean_interval(samples: ArrayLike) -> tuple[Floats, Floats, Floats, Floats]:
    """Means, their standard errors, and intervals that hold them all at the book's level."""
    raw = np.asarray(samples)
    table = raw.astype(float) if raw.dtype == bool else real_array(samples, "samples")
    if table.ndim == 0 or len(table) < 2 or not table.size:
        raise ValueError("a mean needs at least two samples")
    count = len(table)
    table = table.reshape(count, -1)
    found, error = table.mean(axis=0), table.std(axis=0, ddof=1) / np.sqrt(count)
    tail = LEVEL / 2 / found.size
    if raw.dtype == bool:  # Clopper–Pearson, which is right for rare events too
        hits = table.sum(axis=0)
        lowest = np.nan_to_num(stats.beta.ppf(tail, hits, count - hits + 1), nan=0.0)
        highest = np.nan_to_num(stats.beta.isf(tail, hits + 1, count - hits), nan=1.0)
        return found, error, lowest, highest
    reach = stats.t.isf(tail, count - 1) * error + 1e-12 * np.abs(found)
    return found, error, found - reach, found + reach


def numbers(values: ArrayLike, name: str) -> Floats:
    if not (array := real_array(values, name).ravel()).size:
        raise ValueError(f"{name} is empty, so there is nothing to check")
    return array


def sample(values: ArrayLike) -> Floats:
    if np.ndim(values) != 1:
        raise ValueError(f"samples of a law must be one-dimensional, not {np.shape(values)}")
    return numbers(values, "samples")


def like(values: ArrayLike, found: Floats) -> Floats:
    array = numbers(values, "the predicted values")
    if array.size not in (1, found.size):
        raise ValueError(f"cannot compare {array.size} predicted with {found.size} measured values")
    return np.broadcast_to(array, found.shape)


def _named(pair: Any, argument: str) -> Control:
    if not (isinstance(pair, tuple) and len(pair) == 2 and isinstance(pair[0], str)):
        raise TypeError(f"{argument} must be a pair (its name in words, its value)")
    return pair


def to_show(misfit: Floats) -> tuple[list[int], str]:
    """All of a few entries, or the worst of many."""
    if misfit.size <= 3:
        return list(range(misfit.size)), ""
    return [int(misfit.argmax())], f"worst of {misfit.size:,}, "


def listed(values: Floats) -> str:
    return ", ".join(f"{x:.6g}" for x in values)


def _with_error(found: float, error: float) -> str:
    if error == 0:
        return f"{found:.4g}"
    decimals = 1 - int(np.floor(np.log10(error)))
    if not -3 <= decimals <= 7:
        return f"{found:.4g} ± {error:.2g}"
    return f"{found:.{max(decimals, 0)}f} ± {error:.{max(decimals, 0)}f}"
