"""What a `live` figure makes of its runs. Give one as its ``view``, as in ``view=Pile()``."""

# Each class hands its settings to its namesake in browser/script, and draws the still.

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from mjplib.book import style
from mjplib.book.browser import stills
from mjplib.book.browser.scene import Scene, Slider
from mjplib.model.inputs import positive_number, real_array, whole_number
from mjplib.model.parser import quote
from mjplib.model.states import require_constant_rates

if TYPE_CHECKING:
    from mjplib.networks.network import Network

__all__ = ["Crowd", "FinalSizes", "Hubs", "OnePath", "Pile", "Tube"]

_COLOURS = {
    "bound": style.BOUND["color"],
    "earlier": style.FIRST,
    "guide": style.GUIDE,
    "leaves": stills.LEAVES,
    "tally": style.SECOND,
}
_MOST_DOTS = 250_000
_MOST_NODES = 2000
_MOST_EDGES = 10_000
_MOST_RUNS = 100_000


class Key(NamedTuple):
    """An entry of the legend."""

    words: str
    colour: str
    stroke: str = "3px solid"


@dataclass(frozen=True)
class OnePath:
    """One run, beside the limit."""

    script_class: ClassVar[str] = "OnePath"
    modules: ClassVar[list[str]] = []
    follows_parameters: ClassVar[bool] = True

    def sliders(self, scene: Scene, size_label: str) -> list[Slider]:
        return [Slider("size", None, size_label, scene.size, *scene.sizes, whole=True)]

    def keys(self, scene: Scene) -> list[Key]:
        species = [Key(scene.names[i], scene.colours[i]) for i in scene.shown]
        return [*species, Key("limit", "currentColor", "2px solid")]

    def setup(self, scene: Scene) -> dict[str, Any]:
        return {"colours": _COLOURS}

    def still(self, scene: Scene) -> Figure:
        return stills.one_path(scene)


@dataclass(frozen=True)
class Crowd(OnePath):
    """Every individual as a dot, beside the curve. Each jump must move one between two species."""

    script_class = "Crowd"
    modules: ClassVar = ["people"]

    def keys(self, scene: Scene) -> list[Key]:
        return [*_all_species(scene), super().keys(scene)[-1]]

    def still(self, scene: Scene) -> Figure:
        _require_single_moves(scene, "Crowd")
        if (most := scene.sizes[1] * scene.start.sum() + scene.plus.sum()) > _MOST_DOTS:
            raise ValueError(
                f"Crowd draws at most {_MOST_DOTS:,} dots, not {most:,.0f}: lower sizes"
            )
        return stills.crowd(scene)


@dataclass(frozen=True, kw_only=True)
class _Tally(OnePath):
    runs: int = 40

    modules: ClassVar = ["tallies"]

    def __post_init__(self) -> None:
        object.__setattr__(self, "runs", whole_number(self.runs, "runs", 1, _MOST_RUNS))

    def setup(self, scene: Scene) -> dict[str, Any]:
        return super().setup(scene) | {"runs": self.runs}


@dataclass(frozen=True, kw_only=True)
class Pile(_Tally):
    """Runs that pile up, and the mean of their largest error in the species on show, by size."""

    script_class = "Pile"

    def keys(self, scene: Scene) -> list[Key]:
        return [*super().keys(scene), _EARLIER, Key("1/√n", style.GUIDE, "2px solid")]

    def still(self, scene: Scene) -> Figure:
        _require_several_sizes(scene, "Pile")
        return stills.pile(scene, min(self.runs, 30))


@dataclass(frozen=True, kw_only=True)
class Tube(_Tally):
    """A tube round the species on show, and the share of the runs that leave it, by size.

    A slider moves the ``radius`` ε, from a fifth of its value to twice it. The bound that is drawn
    is ``constant`` / (n ε²). It does not follow the parameters, so they get no sliders.
    """

    radius: float
    constant: float
    runs: int = 200

    script_class = "Tube"
    follows_parameters = False

    def sliders(self, scene: Scene, size_label: str) -> list[Slider]:
        radius = positive_number(self.radius, "radius")
        own = Slider("options", "radius", "radius ε", radius, radius / 5, 2 * radius)
        return [*super().sliders(scene, size_label), own]

    def keys(self, scene: Scene) -> list[Key]:
        stays = Key("stays in", scene.colours[scene.shown[0]])
        bound = Key("bound", _COLOURS["bound"], "2px dashed")
        return [stays, Key("leaves", stills.LEAVES), super().keys(scene)[-1], _EARLIER, bound]

    def setup(self, scene: Scene) -> dict[str, Any]:
        return super().setup(scene) | {"constant": float(self.constant)}

    def still(self, scene: Scene) -> Figure:
        _require_several_sizes(scene, "Tube")
        constant = positive_number(self.constant, "constant")
        return stills.tube(scene, min(self.runs, 200), self.radius, constant)


@dataclass(frozen=True, kw_only=True)
class FinalSizes(_Tally):
    """Outbreaks, each followed to its end, and a histogram of the share of ``susceptible`` lost."""

    susceptible: str = "S"
    runs: int = 500

    script_class = "FinalSizes"

    def setup(self, scene: Scene) -> dict[str, Any]:
        return super().setup(scene) | {"susceptible": scene.model.index(self.susceptible)}

    def still(self, scene: Scene) -> Figure:
        require_constant_rates(scene.model, "FinalSizes")
        position = scene.model.index(self.susceptible)
        if (scene.model.jumps[:, position] > 0).any() or scene.start[position] * scene.sizes[0] < 1:
            raise ValueError(
                f"FinalSizes needs {self.susceptible} to start above 0 at any size, and never rise"
            )
        return stills.final_sizes(scene, min(self.runs, 500), position)


@dataclass(frozen=True, eq=False)
class Hubs(OnePath):
    """An epidemic on a drawn graph, and beside it another on the graph without its hubs.

    ``places`` has a point (x, y) for each node of the `Network`. A slider sets how many of the
    nodes of highest degree are taken out, from 0 to twice ``hubs``. Everyone starts in the first
    species, but for the random first cases that ``plus`` gives, who are never hubs.

    Each jump must move one person between two species. Its rate is the model's formula, in which
    the person's own species is 1, and any other is the number of their neighbours in it.
    """

    network: Network
    places: ArrayLike
    hubs: int = 20

    script_class = "Hubs"
    modules: ClassVar = ["people"]

    def sliders(self, scene: Scene, size_label: str) -> list[Slider]:
        hubs = whole_number(self.hubs, "hubs", lowest=1)
        return [Slider("options", "hubs", "hubs taken out", hubs, 0, 2 * hubs, whole=True)]

    def keys(self, scene: Scene) -> list[Key]:
        first, *others = _all_species(scene)
        return [first._replace(colour=first.colour + stills.FAINT), *others]

    def drawing(self) -> stills.Drawing:
        """The graph in the unit square, with its nodes in order of falling degree."""
        degrees, places = self.network.degrees, real_array(self.places, "places")
        if places.shape != (len(degrees), 2):
            raise ValueError(f"places must have shape ({len(degrees)}, 2), not {places.shape}")
        order = np.argsort(-degrees, kind="stable")
        places -= (places.min(axis=0) + places.max(axis=0)) / 2
        places = 0.5 + 0.48 * places / (abs(places).max() or 1)
        edges = np.argsort(order)[self.network.edges]
        return stills.Drawing(places[order].round(3), edges, degrees[order])

    def setup(self, scene: Scene) -> dict[str, Any]:
        arrays = {name: array.tolist() for name, array in self.drawing()._asdict().items()}
        return (
            super().setup(scene) | arrays | {"mostHubs": 2 * int(self.hubs), "faint": stills.FAINT}
        )

    def still(self, scene: Scene) -> Figure:
        from mjplib.networks.network import Network

        if not isinstance(self.network, Network):
            raise TypeError(f"network must be a mjplib.Network, not {quote(self.network)}")
        require_constant_rates(scene.model, "Hubs")
        _require_single_moves(scene, "Hubs")
        nodes, cases = len(self.network.nodes), int(scene.plus[1:].sum())
        if scene.start[1:].any() or not cases:
            raise ValueError(
                "Hubs starts everyone in the first species: give the first cases as plus"
            )
        if not 2 * self.hubs + cases <= nodes <= _MOST_NODES:
            raise ValueError(
                f"Hubs needs from {2 * self.hubs + cases} to {_MOST_NODES} nodes, not {nodes:,}"
            )
        if (edges := len(self.network.edges)) > _MOST_EDGES:
            raise ValueError(f"Hubs draws at most {_MOST_EDGES:,} edges, not {edges:,}")
        return stills.hubs(scene, self.drawing(), int(self.hubs))


_EARLIER = Key("other sizes tried", _COLOURS["earlier"], "5px dotted")


def _all_species(scene: Scene) -> list[Key]:
    return [Key(*pair, "9px solid") for pair in zip(scene.names, scene.colours, strict=True)]


def _require_several_sizes(scene: Scene, view: str) -> None:
    if scene.sizes[0] == scene.sizes[1]:
        raise ValueError(f"{view} draws its tally against the size, so sizes must rise")


def _require_single_moves(scene: Scene, view: str) -> None:
    for transition in scene.model.transitions:
        if sorted(filter(None, transition.jump)) != [-1, 1]:
            raise ValueError(
                f"{view} needs each jump to move one individual from one species to another, "
                f"as 'I -> R' does, but transition {transition} does not"
            )
