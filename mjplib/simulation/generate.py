"""Assemble the source of a model's kernel."""

import functools
from importlib.resources import files

from mjplib.model.definition import Model
from mjplib.model.expression import Expression
from mjplib.model.numeric import rate_code

CONSTRUCTIONS = {
    "direct": "direct.py",
    "uniformised": "uniformised.py",
    "time-change": "time_change.py",
}


def kernel_source(model: Model, method: str) -> str:
    """The shared loop, a construction, and the model's rates, as the text of one module.

    Names, parameter values and jumps are not in it, so models of one form share a kernel.
    """
    trees = tuple(transition.tree for transition in model.transitions)
    rates = _rates_source(trees, model.species, tuple(model.parameters))
    return "\n\n".join([_part("walk.py"), _part(CONSTRUCTIONS[method]), rates])


@functools.cache
def _part(name: str) -> str:
    return (files("mjplib.simulation.kernels") / name).read_text(encoding="utf-8")


@functools.lru_cache(maxsize=128)
def _rates_source(
    trees: tuple[Expression, ...], species: tuple[str, ...], parameters: tuple[str, ...]
) -> str:
    statements, results = rate_code(trees, species, parameters)
    body = [
        *(f"x{i} = counts[{i}] / size" for i in range(len(species))),
        *(f"p{i} = parameters[{i}]" for i in range(len(parameters))),
        *statements,
        *(f"rates[{j}] = size * {result}" for j, result in enumerate(results)),
    ]
    return (
        f"SPECIES = {len(species)}\nTRANSITIONS = {len(trees)}\n\n\n"
        "@compiled\ndef fill_rates(counts, parameters, size, rates):\n"
        + "".join(f"    {line}\n" for line in body)
    )
