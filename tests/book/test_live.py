"""What `live` accepts and writes. tests/site/test_live_script.py runs the result."""

import base64
import io
import itertools
import json
import re
import subprocess
import sys

import IPython
import IPython.display
import matplotlib.pyplot as plt
import numpy as np
import pytest
from bs4 import BeautifulSoup
from PIL import Image

from mjplib import Model, Network, catalogue
from mjplib.book import live, views
from mjplib.book.browser import stills
from mjplib.book.browser.scene import Scene

SIR = Model(["S", "I", "R"], [("S -> I", "beta*S*I"), ("I -> R", "I")], {"beta": 2})
START = [0.9, 0.1, 0]
RING = Network([(k, (k + 1) % 8) for k in range(8)] + [(3, 6), (3, 0)])
PLACES = np.random.default_rng(1).random((8, 2))
HUBS = {"start": [1, 0, 0], "plus": {"I": 1}, "view": views.Hubs(RING, PLACES, hubs=2)}


@pytest.fixture
def written(tmp_path):
    def write(model=SIR, start=START, until=5, **options):
        live(model, start, until, file=tmp_path / "figure.html", **options)
        return BeautifulSoup((tmp_path / "figure.html").read_text("utf-8"), "html.parser")

    return write


def setup_of(page):
    return json.loads(page.select_one(".mjp-live")["data-setup"])


def ranges(page):
    return {s["label"]: (s["low"], s["value"], s["high"]) for s in setup_of(page)["sliders"]}


def test_a_notebook_gets_the_figure_and_its_still(monkeypatch):
    shown = []
    monkeypatch.setattr(IPython, "get_ipython", object)
    monkeypatch.setattr(IPython.display, "display", lambda item, **_: shown.append(item))
    live(SIR, START, 5, alt="An epidemic.")
    (forms,) = shown
    assert forms["text/plain"] == "An epidemic."
    assert forms["image/png"] in forms["text/html"]
    assert not plt.get_fignums()


def test_outside_a_notebook_it_asks_for_a_file(monkeypatch):
    monkeypatch.setattr(IPython, "get_ipython", lambda: None)
    with pytest.raises(RuntimeError, match="give file="):
        live(SIR, START, 5)


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"view": views.Crowd()},
        {"view": views.Pile(runs=5)},
        {"view": views.Tube(radius=0.05, constant=300)},
        {"view": views.FinalSizes(runs=20)},
        HUBS,
    ],
)
def test_each_view_has_a_still_that_shows_the_infected(written, options):
    page = written(**options)
    data = base64.b64decode(page.select_one(".mjp-still img")["src"].partition(",")[2])
    pixels = np.asarray(Image.open(io.BytesIO(data)).convert("RGB"), int)
    assert (abs(pixels - [0xE6, 0x9F, 0]).sum(axis=2) < 60).any()
    assert page.select_one(".mjp-stage").has_attr("hidden")
    assert [button.text for button in page.select("button")] == ["Run again"]


def test_the_sliders_have_ranges_of_their_own_accord(written):
    assert ranges(written()) == {"size n": (20, 200, 20_000), "beta": (0, 2, 4)}
    in_counts = written(SIR.with_parameters(beta=0), [990, 10, 0])
    assert ranges(in_counts) == {"size n": (1, 1, 100), "beta": (0, 0, 1)}


def test_a_range_is_stretched_to_hold_its_value(written):
    page = written(size=5, sizes=(10, 100), sliders={"beta": (0.5, 1)}, labels={"beta": "β"})
    assert ranges(page) == {"size n": (5, 5, 100), "β": (0.5, 2, 2)}
    assert ranges(written(sizes=(1000, 5000), sliders={})) == {"size n": (1000, 1000, 5000)}


@pytest.mark.parametrize(
    ("start", "size"),
    [([0.999, 0.001, 0], 5000), ([1, 1e-9, 0], 100_000), ([2000, 1, 0], 1), ([0, 0, 0], 200)],
)
def test_the_first_size_has_room_for_a_rare_species(written, start, size):
    assert setup_of(written(start=start))["size"] == size


def test_equal_ends_leave_no_slider(written):
    page = written(start=[20, 1, 0], sizes=(1, 1), sliders={"beta": np.array([1, 3])})
    assert ranges(page) == {"beta": (1, 2, 3)}
    assert (setup_of(page)["size"], setup_of(page)["label"]) == (1, "count")
    assert float(page.input["value"]) == float(page.input["max"]) / 2


@pytest.mark.filterwarnings("error")
def test_the_still_of_many_species_keeps_its_axes():
    scene = Scene(
        model=SIR, start=np.array(START), plus=np.zeros(3, int), until=1, size=10, sizes=(1, 100),
        shown=[0, 1, 2] * 10, names=list("SIR"), colours=["red"] * 3, top=None, ylabel="",
    )  # fmt: skip
    figure = stills.one_path(scene)
    figure.draw_without_rendering()
    assert figure.axes[0].get_position().height > 0.6


def test_the_still_of_a_graph_does_not_wait_for_an_endless_epidemic(written, monkeypatch):
    monkeypatch.setattr(stills, "_MOST_JUMPS_ON_A_GRAPH", 50)
    endless = Model(["S", "I", "R"], [("S -> I", "S"), ("I -> S", "I")])
    assert written(endless, until=1e12, **HUBS).select_one(".mjp-still img")


def test_no_word_of_the_user_is_in_the_script_or_becomes_a_tag(written):
    words = "</script><b onclick=\"x\">$\\oops$ & 'quoted'"
    named = Model(
        ["Fit", "Poorly", "window"],
        [("Fit -> Poorly", "alert*Fit*Poorly"), ("Poorly -> window", "Poorly")],
        {"alert": 2},
    )
    labels = dict.fromkeys(["Fit", "alert", "size"], words)
    page = written(named, labels=labels, alt=words, caption=words, ylabel=words)
    assert setup_of(page)["label"] == words
    assert page.script.text == written().script.text
    assert not page.select("b")
    assert page.canvas["aria-label"] == page.select_one("label span").text == words


def test_the_hubs_come_first_and_keep_their_places(written):
    graph = setup_of(written(**HUBS))["view"]
    assert graph["degrees"] == [4, 3, 3, 2, 2, 2, 2, 2]
    assert np.bincount(np.ravel(graph["edges"])).tolist() == graph["degrees"]
    assert (
        np.corrcoef(np.array(graph["places"])[:, 0], PLACES[[3, 0, 6, 1, 2, 4, 5, 7], 0]).min()
        > 0.999
    )


DENSE = Network(list(itertools.combinations(range(150), 2)))
SEASONAL = Model(["S", "I", "R"], [("S -> I", "t*S*I"), ("I -> R", "I")])


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "SIR"}, "model must be"),
        ({"start": [0.9, 0.1]}, "the start has 2 values"),
        ({"start": [1e16, 0, 0]}, "the start is too large"),
        ({"until": 0}, "until must be positive"),
        ({"size": 2.5}, "size must be a whole number"),
        ({"sizes": 100}, "range of sizes must be a pair"),
        ({"sizes": (100, 10)}, "range of sizes must rise"),
        ({"sizes": (0, 10)}, "sizes must be at least 1"),
        ({"sliders": ["beta"]}, "sliders must be a dictionary"),
        ({"sliders": {"betta": (0, 1)}}, "betta"),
        ({"sliders": {"beta": (0, np.inf)}}, "range of beta must be finite"),
        ({"plus": {"I": -1}}, "count of I must be at least 0"),
        ({"show": ["X"]}, "X"),
        ({"show": []}, "at least one species"),
        ({"labels": {"gamma": "γ"}}, "labels: .*gamma"),
        ({"caption": None}, "caption must be text"),
        ({"start": [1e12, 1e11, 0]}, "too many for a live figure"),
        ({"view": views.Pile(), "sizes": (10, 10)}, "sizes must rise"),
        (HUBS | {"view": views.Hubs(DENSE, np.zeros((150, 2)))}, "at most 10,000 edges"),
        ({"view": views.Pile}, r"views.Pile\(\)"),
        ({"view": views.Crowd(), "sizes": (10, 10**7)}, "at most 250,000 dots"),
        ({"view": views.Crowd(), "model": catalogue.sir(), "start": [1, 1]}, "'I ->'.* does not"),
        ({"view": views.Tube(radius=-1, constant=1)}, "radius must be positive"),
        ({"view": views.Tube(radius=1, constant=1), "sliders": {"beta": (0, 3)}}, "no sliders"),
        ({"view": views.FinalSizes(susceptible="I")}, "never rise"),
        ({"view": views.FinalSizes(), "model": SEASONAL}, "constant in time"),
        (HUBS | {"plus": None}, "give the first cases as plus"),
        (HUBS | {"view": views.Hubs(RING, PLACES[1:], hubs=1)}, r"shape \(8, 2\)"),
        (HUBS | {"view": views.Hubs(RING, PLACES, hubs=4)}, "from 9 to 2000 nodes"),
        (HUBS | {"view": views.Hubs([(0, 1)], PLACES)}, "must be a mjplib.Network"),
        ({"model": SIR.with_parameters(beta=-1)}, "the rate is negative"),
        (HUBS | {"model": SIR.with_parameters(beta=-1)}, "the rate is negative"),
    ],
)
def test_bad_input_is_named(written, options, words):
    with pytest.raises((TypeError, ValueError), match=words):
        written(**options)


def test_importing_the_figures_loads_no_compiler():
    program = "import sys, mjplib.book; assert 'numba' not in sys.modules"
    subprocess.run([sys.executable, "-c", program], check=True)


def test_the_modules_can_share_one_scope(root):
    script = "".join(
        path.read_text("utf-8") for path in root.glob("mjplib/book/browser/script/*.js")
    )
    names = re.findall(r"^(?:export )?(?:const|class|function\*?) (\w+)", script, re.MULTILINE)
    assert "LiveFigure" in names and len(names) == len(set(names))
