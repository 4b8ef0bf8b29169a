"""One transition: the jump that it makes and the rate at which it happens."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from mjplib.model.expression import Expression
from mjplib.model.inputs import real_number, whole_number
from mjplib.model.parser import MAX_LENGTH, NAME, parse_rate, quote, unknown_name

MAX_JUMP = 10**9
_TERM = re.compile(rf"(?:([0-9]{{1,20}})\s*(?:\*\s*)?)?({NAME})")


@dataclass(frozen=True)
class Transition:
    """A transition of a `Model`.

    Attributes
    ----------
    label : str
        The jump in arrow form, such as ``"S -> I"``.
    jump : tuple of int
        The change in each count, in the order of the species.
    rate : str
        The rate, as it was typed.
    """

    label: str
    jump: tuple[int, ...]
    rate: str
    tree: Expression = field(repr=False)

    def __str__(self) -> str:
        return f"{quote(self.label)} at rate {quote(self.rate)}"


def parse_transition(pair: object, species: Sequence[str], names: Sequence[str]) -> Transition:
    """Read a ``(jump, rate)`` pair. An error names the transition."""
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise TypeError(f"a transition is a pair such as ('S -> I', 'b*S*I'), not {quote(pair)}")
    jump, rate = pair
    try:
        changes = _changes(jump, species)
        text = rate if isinstance(rate, str) else repr(real_number(rate, "a rate that is not text"))
        tree = parse_rate(text, names)
    except (TypeError, ValueError) as error:
        raise type(error)(f"transition {quote(jump)}: {error}") from None
    label = " ".join(jump.split()) if isinstance(jump, str) else _arrow(changes)
    return Transition(label, tuple(changes.get(name, 0) for name in species), text, tree)


def _changes(jump: object, species: Sequence[str]) -> dict[str, int]:
    if isinstance(jump, str):
        jump = _read_arrow(jump)
    if not isinstance(jump, Mapping):
        raise TypeError("a jump is text such as 'S -> I', or a mapping such as {'S': -1, 'I': 1}")
    changes = {}
    for name, change in jump.items():
        if name not in species:
            raise ValueError(unknown_name(name, species, "species"))
        changes[name] = whole_number(change, f"the change in {name}", -MAX_JUMP, MAX_JUMP)
    if not any(changes.values()):
        raise ValueError("the jump changes no count")
    return changes


def _read_arrow(text: str) -> dict[str, int]:
    if len(text) > MAX_LENGTH:
        raise ValueError(f"it has {len(text)} characters, and the limit is {MAX_LENGTH}")
    sides = re.split("->|→", text)
    if len(sides) != 2:
        raise ValueError("a jump has exactly one arrow, as in 'S -> I'")
    changes: dict[str, int] = {}
    for sign, side in zip((-1, 1), sides, strict=True):
        if side.strip() in ("", "0", "∅"):
            continue
        for term in map(str.strip, side.split("+")):
            if not (match := _TERM.fullmatch(term)):
                raise ValueError(f"cannot read {quote(term)}: write a species, as in 'I' or '2 I'")
            changes[match[2]] = changes.get(match[2], 0) + sign * int(match[1] or 1)
    return changes


def _arrow(changes: dict[str, int]) -> str:
    def side(sign: int) -> str:
        terms = ((name, sign * change) for name, change in changes.items())
        return " + ".join(name if k == 1 else f"{k} {name}" for name, k in terms if k > 0)

    return f"{side(-1)} -> {side(1)}".strip()
