"""The script of the live figures, in Chromium, from a file: its laws, its limit and its manners."""

import dataclasses
import itertools
import json
import re

import numpy as np
import pytest
from matplotlib.figure import Figure
from playwright.sync_api import expect
from scipy import stats

import mjplib
from mjplib import Model, catalogue
from mjplib.book import check, live, views
from mjplib.book.browser import page as live_page
from mjplib.book.browser import stills
from mjplib.book.browser.rates import formulas
from mjplib.book.browser.scene import Slider
from mjplib.model.colours import BLUE, GREEN, ORANGE
from tests.model.test_bounds import FORMS, formula, model_of

SIR = Model(["S", "I", "R"], [("S -> I", "beta*S*I"), ("I -> R", "I")], {"beta": 2})
RUNS = 6000
# Marsaglia's xorshift128 makes the browser's dice repeat. Every run and frame is noted.
WATCHING = """
const dice = Uint32Array.of(123456789, 362436069, 521288629, 88675123);
Math.random = () => {
  const t = dice[0] ^ (dice[0] << 11);
  for (let k = 0; k < 3; k++) dice[k] = dice[k + 1];
  dice[3] ^= (dice[3] >>> 19) ^ t ^ (t >>> 8);
  return dice[3] / 2 ** 32;
};
Object.assign(window, { runs: [], limit: null, framesAsked: 0, drawings: 0 });
addEventListener("mjp-run", ({ detail: { limit, ...run } }) => {
  runs.push(run);
  window.limit = limit;
}, { capture: true });
const { requestAnimationFrame: ask } = window, { getContext } = HTMLCanvasElement.prototype;
window.requestAnimationFrame = (work) => (framesAsked++, ask(work));
HTMLCanvasElement.prototype.getContext = function (kind) {
  drawings++;
  Object.assign(window, { writing: [], discs: [] });
  return Object.assign(getContext.call(this, kind), {
    fillText: (words) => writing.push(words),
    arc(x, y, ...rest) {
      discs.push({ x, y, colour: this.fillStyle });
      CanvasRenderingContext2D.prototype.arc.call(this, x, y, ...rest);
    },
  });
};
"""


class Shown:
    """A live figure on a page of its own."""

    def __init__(self, page):
        self.page, self.status = page, page.get_by_role("status")

    def finished(self):
        """The runs since the last call, once the work is done."""
        self.page.wait_for_selector("[role=status][aria-busy=false]")
        return self.page.evaluate("runs.splice(0)")

    def slide(self, label, value):
        setup = json.loads(self.page.locator(".mjp-live").get_attribute("data-setup"))
        (found,) = [each for each in setup["sliders"] if each["label"] == label]
        fields = {field.name: found[field.name] for field in dataclasses.fields(Slider)}
        move = """(input, share) => {
            input.value = share * input.max;
            input.dispatchEvent(new Event("input"));
        }"""
        share = Slider(**fields | {"value": value}).share
        self.page.get_by_role("slider", name=label).evaluate(move, share)

    def writing(self):
        """The words and numbers of the last drawing, in order."""
        return self.page.evaluate("writing")

    def picture(self):
        return self.page.locator("canvas").evaluate("canvas => canvas.toDataURL()")


@pytest.fixture
def show(browser, tmp_path, monkeypatch):
    # A still would compile each model, and tests/book has tried them.
    for still in ("one_path", "pile", "crowd", "tube", "final_sizes", "hubs"):
        monkeypatch.setattr(stills, still, lambda *_: Figure(figsize=(0.2, 0.2)))
    pages, errors = [], []

    def opened(model, start, until, *, browsing=(), **options):
        live(model, start, until, file=tmp_path / "figure.html", **options)
        page = browser.new_page(**{"reduced_motion": "reduce", "offline": True, **dict(browsing)})
        pages.append(page)
        page.set_default_timeout(120_000)
        page.on("pageerror", lambda error: errors.append(error))
        page.add_init_script(WATCHING)
        page.goto((tmp_path / "figure.html").as_uri())
        assert errors == []
        return Shown(page)

    yield opened
    for page in pages:
        page.close()
    assert errors == []


def has_the_exact_law(runs, model, wrong, counts, until, size):
    """Judge the joint law of the counts. A state that the model cannot reach is a KeyError."""
    exact = mjplib.master_equation(model, counts, [until], size=size)
    control = mjplib.master_equation(wrong, counts, [until], size=size)
    assert np.array_equal(exact.states, control.states)
    numbers = {tuple(state): number for number, state in enumerate(exact.states.tolist())}
    order = np.argsort(-exact.probabilities[0])  # so that rare states are pooled together
    check.law(
        "live",
        "The browser's counts have the law of the master equation",
        predicted=("the exact law", exact.probabilities[0, order]),
        samples=np.argsort(order)[[numbers[tuple(run["counts"])] for run in runs]],
        control=("a wrong rate", control.probabilities[0, order]),
    )


def test_the_samples_have_the_exact_law_before_and_after_the_sliders_move(show):
    figure = show(SIR, [0.75, 0.25, 0], 1, size=8, view=views.Pile(runs=RUNS))
    has_the_exact_law(figure.finished(), SIR, SIR.with_parameters(beta=2.4), [6, 2, 0], 1, 8)
    figure.slide("size n", 13)
    figure.slide("beta", 3.3)
    moved, wrong = SIR.with_parameters(beta=3.3), SIR.with_parameters(beta=3.8)
    has_the_exact_law(figure.finished()[-RUNS:], moved, wrong, [10, 3, 0], 1, 13)


@pytest.mark.parametrize(
    "rates",
    [
        ("k*A*(A - 1/10)", "B/(B + B^2)"),  # a sum that cancels, and 0/0 at the start
        ("k*A*(A - 1/10)*(1 + cos(7*t))", "B*exp(-t)"),
        ("k*A*(A - 1/10)*2000*(t > 0.5001)*(t < 0.5004)", "B"),  # between two recorded times
    ],
)
def test_pairs_that_join_and_part_have_the_exact_law(show, rates):
    dimers = Model(["A", "B"], list(zip(["2 A -> B", "B -> 2 A"], rates, strict=True)), {"k": 1})
    runs = show(dimers, [1, 0], 1, size=10, view=views.Pile(runs=RUNS)).finished()
    has_the_exact_law(runs, dimers, dimers.with_parameters(k=1.3), [10, 0], 1, 10)


def test_the_error_of_a_run_is_the_largest_over_all_its_jumps(show):
    def errors(size, seed):
        limit = mjplib.fluid_limit(SIR, [0.8, 0.2, 0], [2])
        counts = size * np.array([0.8, 0.2, 0])
        paths = mjplib.simulate(
            SIR, counts, [2], size=size, runs=RUNS, distance_to=limit, seed=seed
        )
        return paths.sup_distance

    tube = views.Tube(radius=0.2, constant=1, runs=RUNS)
    figure = show(SIR, [0.8, 0.2, 0], 2, size=50, view=tube)
    found = np.array([run["error"] for run in figure.finished()])
    check.same_law(
        "live",
        "The largest error has the law that the package finds",
        predicted=("simulate", errors(50, 1)),
        samples=found,
        control=("a larger system", errors(65, 2)),
    )
    expect(figure.status).to_contain_text(f"{(found > 0.2).sum()} of {RUNS} runs left the tube")
    expect(figure.status).to_contain_text("The bound is 50%")


def test_the_error_is_not_that_of_a_limit_drawn_too_coarsely(show):
    # X is 1 - exp(-t) and noise of about 0.01, but the first time on the grid is 25.
    quick = Model(["X", "Y"], [("Y -> X", "Y")])
    figure = show(quick, [0, 1], 10_000, size=10_000, show=["X"], view=views.Pile(runs=400))
    errors = 100 * np.array([run["error"] for run in figure.finished()])
    check.law(
        "live",
        "The largest error of a pure death process has Kolmogorov's law",
        predicted=("Kolmogorov", np.full(4, 0.25)),
        samples=np.searchsorted(stats.kstwo(10_000).ppf([0.25, 0.5, 0.75]), errors / 100),
        control=("a fifth larger", np.diff(stats.kstwobign.cdf([0, 0.56, 0.69, 0.85, np.inf]))),
    )
    expect(figure.status).to_contain_text(f"Times √n, that is {errors.mean():.2g}.")


def test_a_large_mean_error_is_within_its_axes(show):
    figure = show(SIR, [900, 100, 0], 0.01, view=views.Pile(runs=4))
    figure.finished()
    discs = figure.page.evaluate("discs")
    assert discs and all(10 < disc["y"] < 266 for disc in discs)


def test_each_dot_of_the_crowd_has_a_seat_and_the_colour_of_its_state(show):
    figure = show(SIR, [0.7, 0.3, 0], 1, size=100, view=views.Crowd())
    (run,) = figure.finished()
    discs = figure.page.evaluate("discs")
    colours = [disc["colour"].upper() for disc in discs]
    assert [colours.count(colour) for colour in (BLUE, ORANGE, GREEN)] == run["counts"]
    assert len({(disc["x"], disc["y"]) for disc in discs}) == 100


def test_tiny_numbers_are_written_truly(show):
    figure = show(SIR.with_parameters(beta=1 / 3e7), [2e-5, 1e-6, 0], 3e-5, size=10**7)
    figure.finished()
    assert figure.writing()[1:6] == ["0", "5e-6", "1e-5", "1.5e-5", "2e-5"]
    beta = figure.page.get_by_role("slider", name="beta")
    expect(beta).to_have_attribute("aria-valuetext", "3.333e-8")
    beta.press("End")
    expect(beta).to_have_attribute("aria-valuetext", "6.667e-8")


def test_it_says_when_a_species_rounds_to_nobody(show):
    figure = show(SIR, [0.999, 0.001, 0], 1, size=100)
    expect(figure.status).to_contain_text("At this size the start of I rounds to 0.")
    figure.slide("size n", 1000)
    expect(figure.status).not_to_contain_text("rounds")


@pytest.mark.parametrize(("rate", "words"), [("0", "absorbed"), ("(t > 60)", "still going")])
def test_a_seasonal_run_is_absorbed_only_if_no_rate_can_return(show, rate, words):
    figure = show(Model(["X"], [("X ->", "X*(2 + cos(t))"), ("-> X", rate)]), [1], 50, size=5)
    assert figure.finished()[0]["counts"] == [0]
    expect(figure.status).to_contain_text(words)


def test_outbreaks_are_followed_to_their_ends(show):
    view = views.FinalSizes(runs=RUNS)
    figure = show(SIR, [1, 0, 0], 1, size=10, plus={"I": 1}, view=view)
    runs = figure.finished()
    has_the_exact_law(runs, SIR, SIR.with_parameters(beta=2.6), [10, 1, 0], 100, 10)
    minor = sum(run["counts"][0] > 8 for run in runs)
    expect(figure.status).to_contain_text(f"{minor} of {RUNS} outbreaks")
    left = mjplib.fluid_limit(SIR, [1, 0.1, 0], [100])["S"][-1]
    expect(figure.status).to_contain_text(f"The limit reaches {1 - left:.0%}.")


def test_an_epidemic_on_a_graph_has_the_law_of_the_package(show):
    ring = [(k, k % 6 + 1) for k in range(1, 7)]
    wheel = mjplib.Network(ring + [(k, hub) for k in range(1, 7) for hub in (0, 7)])
    places = np.random.default_rng(1).random((8, 2))
    model = SIR.with_parameters(beta=0.5)
    figure = show(model, [1, 0, 0], 2, plus={"I": 1}, view=views.Hubs(wheel, places, hubs=1))
    # Frames at once, so that thousands of presses of the button do not wait for the screen.
    figure.finished()
    figure.page.evaluate("""async () => {
        window.requestAnimationFrame = (work) => (queueMicrotask(work), 1);
        document.querySelector("canvas").parentElement.hidden = true;
        while (runs.length < 3000) {
            document.querySelector("button").click();
            while (document.querySelector("[aria-busy=true]")) await 0;
        }
    }""")
    runs = figure.finished()

    def cases(immune, seed):
        paths = mjplib.simulate_on_graph(
            wheel, [1], [2], beta=0.5, recovered=immune, runs=RUNS, seed=seed
        )
        return 8 - len(immune) - paths["S"][:, 0]

    for town, right, wrong in [("counts", [], [0]), ("withoutHubs", [0], [])]:
        check.same_law(
            "live",
            "The number of cases has the law that the package finds",
            predicted=("simulate_on_graph", cases(right, 1)),
            samples=[8 - run[town][0] for run in runs],
            control=("the other graph", cases(wrong, 2)),
        )


TROUGH = Model(["X"], [("-> X", "t*X"), ("X ->", "10*X")])  # down to 1e-22, and back
PULSE = Model(["X"], [("-> X", "1000*(t > 1.01)*(t < 1.011)"), ("X ->", "X/10")])
IN_COUNTS = Model(["X"], [("2 X ->", "X*(X - 1)"), ("X ->", "X/2")])
TANDEM = Model(["X", "Y"], [("-> X", "1"), ("X -> Y", "10*(X > 0)"), ("Y ->", "Y/10")])


@pytest.mark.parametrize(
    ("model", "start"),
    [
        (SIR, [0.9, 0.1, 0]),
        (catalogue.predator_prey(), [2, 0.5]),
        (catalogue.mm1(), [1]),
        (TROUGH, [1]),
        (PULSE, [1]),
        (IN_COUNTS, [3]),
        (TANDEM, [1, 0]),
    ],
)
def test_the_limit_is_that_of_the_package(show, model, start):
    figure = show(model, start, 20, size=1 if model is IN_COUNTS else 10)
    figure.finished()
    expected = mjplib.fluid_limit(model, start, np.linspace(0, 20, 401)).values
    pixel = expected.max() / 300
    assert np.array(figure.page.evaluate("limit")) == pytest.approx(expected, abs=pixel)


def test_the_printed_rates_are_pythons_and_lie_within_their_printed_bounds(browser):
    random = np.random.default_rng(3)
    operands = [("X", "t", "Y"), ("(1 - X - Y)", "(t - 1)", "a"), ("(t - 2)", "b", "(-(-1))")]
    texts = [form.format(*each) for form in FORMS for each in operands]
    texts += [formula(random, 4) for _ in range(300)]
    models = []
    for text in texts:
        try:
            models.append(model_of(text, "t"))
        except ValueError:  # it holds a constant such as 1/0
            continue
    points = list(itertools.product([0, 0.9, 2.3], [0, 0.1], [0, 0.35, 1, 2.7]))
    page = browser.new_page()
    names = re.sub(
        "^export ", "", live_page._file("numpy.js") + live_page._file("intervals.js"), flags=re.M
    )
    found = page.evaluate(
        f"""(points) => {{ {names}
        return [{", ".join(map(formulas, models))}].map((model) => points.map(([x, y, t]) => [
            model.rates([x, y], [0.7, -3], t)[0],
            ...model.bounds([x, y], [0.7, -3], [Math.max(t - 0.2, 0), t + 0.5])[0],
        ])); }}""",
        points,
    )
    page.close()
    table, bounded = np.array(points), 0
    for model, rows in zip(models, np.array(found, float), strict=True):
        rates, low, high = rows.T
        expected = model.rates_at(table[:, :2], t=table[:, 2])[:, 0]
        finite = np.isfinite(expected) & np.isfinite(rates)
        assert rates[finite] == pytest.approx(expected[finite], rel=1e-9, abs=0), model
        slack = 1e-12 * abs(rates[finite])
        assert (low[finite] <= rates[finite] + slack).all(), model
        assert (rates[finite] - slack <= high[finite]).all(), model
        assert np.array_equal(np.isfinite(expected), np.isfinite(rates)), model
        bounded += np.isfinite(high).sum()
    assert bounded > 0.7 * len(models) * len(points)


@pytest.mark.parametrize(
    ("transition", "words"),
    [
        (("-> X", "1.5 - k"), "The rate of “-> X” is negative"),
        (("-> X", "1/(2 - k)"), "The rate of “-> X” has no finite value"),
        (("X ->", "100*(k > 1)"), "“X ->” would make a count negative"),
        (("-> X", "(k > 1)*(t < 0.7)/(0.7 - t)^2"), "The limit changes too fast to be drawn"),
    ],
)
def test_a_fault_is_put_in_words_and_the_slider_leads_out_of_it(show, transition, words):
    figure = show(Model(["X"], [transition], {"k": 1}), [1], 1, size=10)
    assert len(figure.finished()) == 1
    figure.slide("k", 2)
    expect(figure.status).to_contain_text(words, timeout=60_000)
    figure.slide("k", 1)
    assert len(figure.finished()) == 1
    expect(figure.status).not_to_contain_text(words)


def test_an_explosion_is_stopped_and_the_page_answers_meanwhile(show):
    figure = show(Model(["X"], [("-> X", "X^2")]), [1], 5, size=10)
    assert figure.finished() == []
    expect(figure.status).to_contain_text("after 30 million steps")
    assert figure.page.evaluate("framesAsked") > 10


def test_it_moves_unless_the_reader_has_asked_for_less_motion(show):
    moving = show(SIR, [0.9, 0.1, 0], 5, browsing={"reduced_motion": "no-preference"})
    moving.finished()
    assert moving.page.evaluate("drawings") > 10

    calm = show(SIR, [0.9, 0.1, 0], 5, view=views.Pile(runs=400))
    calm.finished()
    calm.page.evaluate("drawings = framesAsked = 0")
    calm.page.get_by_role("button").click()
    calm.finished()
    assert calm.page.evaluate("framesAsked") > 1
    assert calm.page.evaluate("drawings") == 1


def test_it_rests_off_the_screen_and_when_it_is_done(show):
    def frames_in_a_moment():
        figure.page.wait_for_timeout(300)
        figure.page.evaluate("framesAsked = 0")
        figure.page.wait_for_timeout(300)
        return figure.page.evaluate("framesAsked")

    figure = show(SIR, [0.9, 0.1, 0], 5)
    figure.finished()
    assert frames_in_a_moment() == 0
    figure.page.evaluate("""new Promise((seen) => {
        document.body.style.paddingTop = "5000px";
        scrollTo(0, 0);
        new IntersectionObserver(seen).observe(document.querySelector("canvas"));
    })""")
    figure.slide("beta", 3)
    assert frames_in_a_moment() == 0
    assert figure.page.evaluate("runs") == []
    figure.page.locator("canvas").scroll_into_view_if_needed()
    assert len(figure.finished()) == 1


def test_the_keyboard_reaches_every_control(show):
    figure = show(SIR, [0.9, 0.1, 0], 5, view=views.Crowd())
    figure.finished()
    for key, people in [("Tab", None), ("End", 20_000), ("Home", 20), ("ArrowRight", 21)]:
        figure.page.keyboard.press(key)
        if people:
            assert sum(figure.finished()[0]["counts"]) == people
    expect(figure.page.get_by_role("slider").first).to_have_attribute("aria-valuetext", "21")
    before = figure.picture()
    for key in ["Tab", "Tab", "Enter"]:
        figure.page.keyboard.press(key)
    assert len(figure.finished()) == 1
    assert figure.picture() != before


def test_without_scripts_and_in_print_there_is_the_still(show):
    bare = show(SIR, [0.9, 0.1, 0], 5, browsing={"java_script_enabled": False}).page
    printed = show(SIR, [0.9, 0.1, 0], 5).page
    expect(printed.locator("img")).to_be_hidden()
    printed.emulate_media(media="print")
    for page in (bare, printed):
        expect(page.locator("img")).to_be_visible()
        expect(page.locator("button")).to_be_hidden()
