"""The still of each live figure, for print and for pages without scripts."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from mjplib.book import style
from mjplib.book.browser.scene import Scene
from mjplib.book.seeds import rng, seed
from mjplib.model.inputs import Floats, Integers
from mjplib.model.states import require_valid_rates

LEAVES = "#A33B00"
FAINT = "59"  # the opacity, in hexadecimal, of the nodes that an epidemic has not reached
_MOST_JUMPS_OF_A_RUN = 30_000_000  # as in script/process.js
_MOST_JUMPS = 1_000_000_000  # of all the runs, so that a still takes seconds
_MOST_JUMPS_ON_A_GRAPH = 10_000
_MOST_IN_A_LEGEND = 10


class Drawing(NamedTuple):
    """A graph whose nodes are in order of falling degree."""

    places: Floats
    edges: Integers
    degrees: Integers


def _panels(count: int) -> tuple[Figure, Any]:
    # Not through pyplot, which would show the figure a second time.
    figure = Figure(figsize=(7, 3.3), layout="constrained")
    return figure, figure.subplots(1, count)


def _simulated(scene: Scene, runs: int, times: Floats) -> tuple[Floats, Floats]:
    """The densities of some runs, and of their limit."""
    # Here, so that importing mjplib.book loads neither numba nor SymPy.
    from mjplib.simulation.ensemble import simulate
    from mjplib.simulation.faults import EventLimitError
    from mjplib.theory.fluid import fluid_limit

    model, counts, size = scene.model, scene.counts, scene.size
    most, dice = min(_MOST_JUMPS_OF_A_RUN, _MOST_JUMPS // runs), seed("a still")
    try:
        paths = simulate(
            model, counts, times, size=size, runs=runs, seed=dice, max_events=most, progress=False
        )
    except EventLimitError as error:
        raise EventLimitError(
            f"a run of size {size:,} takes over {most:,} steps, which is too many for a live "
            "figure. Lower size, until or the start."
        ) from error
    return paths.densities, fluid_limit(model, counts / size, times).values


def _draw_paths(ax: Axes, scene: Scene, paths: Floats, limit: Floats) -> None:
    width = 1.3 if len(paths) == 1 else 0.5
    for i in scene.shown:
        lines = ax.plot(scene.times, paths[..., i].T, color=scene.colours[i], lw=width)
        if len(scene.shown) <= _MOST_IN_A_LEGEND:
            lines[0].set_label(_literal(scene.names[i]))
    ax.plot(scene.times, limit[:, scene.shown], **style.PREDICTED, zorder=4)[0].set_label("limit")
    ax.set(xlabel="time", ylabel=_literal(scene.label), ylim=(0, scene.top))
    ax.set(title=f"$n$ = {scene.size:,}")
    ax.legend()


def _literal(words: str) -> str:
    return words.replace("$", r"\$")  # or matplotlib would read a formula


def one_path(scene: Scene) -> Figure:
    return pile(scene, 1)


def pile(scene: Scene, runs: int) -> Figure:
    figure, ax = _panels(1)
    _draw_paths(ax, scene, *_simulated(scene, runs, scene.times))
    ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def crowd(scene: Scene) -> Figure:
    """The dots at the moment when the first species on show is at its peak."""
    figure, (dots, curve) = _panels(2)
    paths, limit = _simulated(scene, 1, scene.times)
    peak = paths[0, :, scene.shown[0]].argmax()
    counts = np.rint(scene.size * paths[0, peak]).astype(int)
    columns = max(int(np.ceil(np.sqrt(counts.sum()))), 1)
    rows, seats = np.divmod(rng("seats").permutation(counts.sum()), columns)
    dots.scatter(seats, -rows, s=(150 / columns) ** 2, c=np.repeat(scene.colours, counts), lw=0)
    dots.set(aspect=1, title=f"at the time {scene.times[peak]:.2g}")
    dots.axis("off")
    _draw_paths(curve, scene, paths, limit)
    return figure


def tube(scene: Scene, runs: int, radius: float, constant: float) -> Figure:
    figure, (band, tally) = _panels(2)
    paths, limit = _simulated(scene, runs, scene.times)
    gaps = (paths - limit)[..., scene.shown]
    leaves = np.linalg.norm(gaps, axis=2).max(axis=1) > radius
    for i in scene.shown:
        edges = limit[:, i] - radius, limit[:, i] + radius
        band.fill_between(scene.times, *edges, color=style.GUIDE, alpha=0.25, lw=0)
        for path in paths[:30][leaves[:30]]:
            band.plot(scene.times, path[:, i], color=LEAVES, lw=0.7, zorder=3)
    _draw_paths(band, scene, paths[:30], limit)
    band.plot([], color=LEAVES, label="leaves")
    band.legend(loc="lower left", ncols=3, columnspacing=0.8, handlelength=1)

    sizes = np.geomspace(*scene.sizes, 200)
    bounds = np.minimum(constant / (sizes * radius**2), 1)
    tally.semilogx(sizes, bounds, **style.BOUND, label="bound")
    colour = scene.colours[scene.shown[0]]
    tally.plot(scene.size, leaves.mean(), "o", color=colour, label=f"{runs} runs")
    tally.set(xlabel="size $n$", ylabel="share that leave", ylim=(0, 1.05))
    tally.legend()
    return figure


def final_sizes(scene: Scene, runs: int, susceptible: int) -> Figure:
    figure, (curves, bars) = _panels(2)
    paths, limit = _simulated(scene, runs, np.append(scene.times, 100 * scene.until))
    _draw_paths(curves, scene, paths[:30, :-1], limit[:-1])
    first = limit[0, susceptible]
    bars.hist(1 - paths[:, -1, susceptible] / first, np.linspace(0, 1, 26), color=style.INFECTED)
    bars.axvline(1 - limit[-1, susceptible] / first, **style.PREDICTED)
    bars.set(xlabel="share ever infected", ylabel="outbreaks")
    return figure


def hubs(scene: Scene, graph: Drawing, count: int) -> Figure:
    figure, axes = _panels(2)
    random = rng("a still")
    states = np.zeros(len(graph.places), np.int64)
    cases = np.repeat(np.arange(1, len(scene.plus)), scene.plus[1:])
    states[random.choice(np.arange(2 * count, len(states)), len(cases), replace=False)] = cases
    palette = [scene.colours[0] + FAINT, *scene.colours[1:]]
    titles = ["with its hubs", f"without its {count} largest hubs"]
    for ax, absent, title in zip(axes, [0, count], titles, strict=True):
        edges = graph.edges[graph.edges.min(axis=1) >= absent]
        colours = np.array(palette)[_on_graph(scene, edges, states.copy(), random)]
        ax.add_collection(LineCollection(list(graph.places[edges]), color=style.GUIDE, lw=0.3))
        areas = 6 + 2 * graph.degrees[absent:]
        ax.scatter(*graph.places[absent:].T, s=areas, c=colours[absent:], lw=0, zorder=3)
        ax.set(title=title, aspect=1, xlim=(0, 1), ylim=(0, 1))
        ax.axis("off")
    for name, colour in zip(scene.names, palette, strict=True):
        axes[1].plot([], "o", color=colour, mew=0, label=_literal(name))
    axes[1].legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, fontsize=8, handlelength=0)
    return figure


def _on_graph(
    scene: Scene, edges: Integers, states: Integers, random: np.random.Generator
) -> Integers:
    """Everyone's state by Gillespie's method: at the last time, or earlier if that takes long."""
    model, time = scene.model, 0.0
    sources, targets = model.jumps.argmin(axis=1), model.jumps.argmax(axis=1)
    for _ in range(_MOST_JUMPS_ON_A_GRAPH):
        around = np.zeros((len(states), len(model.species)))
        np.add.at(around, (edges, states[edges[:, ::-1]]), 1)
        around[np.arange(len(states)), states] = 1
        rates = np.where(states[:, None] == sources, model.rates_at(around), 0)
        require_valid_rates(model, rates, around)
        if (
            not (total := rates.sum())
            or (time := time + random.exponential(1 / total)) > scene.until
        ):
            break
        person, jump = divmod(random.choice(rates.size, p=rates.ravel() / total), len(sources))
        states[person] = targets[jump]
    return states
