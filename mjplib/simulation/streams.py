"""Random streams, each found directly from (seed, run, index).

So no run depends on the worker that makes it or on the runs before it. The generator is
xoshiro256++ (Blackman and Vigna). NumPy's generators take microseconds to create, which is more
than a short run, and their state cannot be laid out for vector instructions.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mjplib.model.parser import quote
from mjplib.simulation.layout import compiled

Seed = int | Sequence[int] | np.random.SeedSequence | np.random.Generator | None
Words = NDArray[np.uint64]

_u = np.uint64
_GOLDEN = _u(0x9E3779B97F4A7C15)


def seed_sequence(seed: Seed) -> np.random.SeedSequence:
    """Any of NumPy's kinds of seed as a `SeedSequence`. A `Generator` is advanced."""
    if isinstance(seed, np.random.SeedSequence):
        return seed
    if isinstance(seed, np.random.Generator):
        return np.random.SeedSequence(seed.integers(2**63, size=2).tolist())
    try:
        return np.random.SeedSequence(seed)
    except (TypeError, ValueError) as error:
        raise type(error)(f"seed must be a non-negative integer, not {quote(seed)}") from None


def stream_key(seed: np.random.SeedSequence) -> Words:
    """The 256 bits from which all the streams of a seed are derived."""
    return np.asarray(seed.generate_state(4, np.uint64), np.uint64)


@compiled
def scramble(word: np.uint64) -> np.uint64:
    """The output function of SplitMix64: a bijection that spreads every bit over the word."""
    word = (word ^ (word >> _u(30))) * _u(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> _u(27))) * _u(0x94D049BB133111EB)
    return word ^ (word >> _u(31))


@compiled
def open_stream(streams: Words, index: int, key: Words, run: int) -> None:
    """Put row ``index`` of ``streams`` at the beginning of that stream of the run."""
    for word in range(4):
        of_run = scramble(key[word] + _u(run) * _GOLDEN)
        streams[index, word] = scramble(of_run + _u(index) * _GOLDEN)


@compiled
def random_word(streams: Words, index: int) -> np.uint64:
    """The next 64 bits of a stream."""
    a, b, c, d = streams[index, 0], streams[index, 1], streams[index, 2], streams[index, 3]
    total = a + d
    word = ((total << _u(23)) | (total >> _u(41))) + a
    c ^= a
    d ^= b
    streams[index, 0] = a ^ d
    streams[index, 1] = b ^ c
    streams[index, 2] = c ^ (b << _u(17))
    streams[index, 3] = (d << _u(45)) | (d >> _u(19))
    return word


@compiled
def uniform(streams: Words, index: int) -> float:
    """A uniform variable that is never 0 or 1."""
    return (float(np.int64(random_word(streams, index) >> _u(12))) + 0.5) * 2.0**-52


@compiled
def exponential(streams: Words, index: int) -> float:
    """An exponential variable of mean 1."""
    return -np.log(uniform(streams, index))
