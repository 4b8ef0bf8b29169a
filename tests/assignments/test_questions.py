"""The book's own assignments: right answers get every mark, and wrong ones do not."""

import pickle
import re
from pathlib import Path

import pytest

from assignments.grading import grade
from assignments.student_version import student_version

# For each autograded question, slips that a student might make in the model answer.
SLIPS = {
    "repair-shop": {
        "simulate": [("exponential(1 / (up + down))", "exponential(up + down)"),
                     ("b * min(k, c)", "b * k")],
        "couple": [("poisson(clock * T)", "poisson(a * n * T)"),
                   ("step(rows[-1][1], c2, u)", "step(rows[-1][1], c2, rng.uniform(0, clock))")],
        "derive": [("b * min(k, c)", "b * min(k, 1)")],
        "rate": [("np.log(T / np.array(steps))", "np.log(steps)"),
                 ("- law).sum(axis=1)", "- law).max(axis=1)")],
        "fit": [("np.sum(days) * law(r)", "law(r)"), ("np.minimum(k[1:], c)", "k[1:]")],
    },
    "islands": {
        "simulate": [("(a + b * k / n) * (n - k)", "(a + b * k / n) * (1 - k / n)")],
        "couple": [("exponential(1 / total)", "exponential(n / total)"),
                   ("jump * (u < rates[1])", "jump * (u < rates[1] or u < rates[0])")],
        "derive": [("sympy.factorial(j)", "j")],
        "martingale": [("x - x[0] - drifted[1:]]", "x - x[0] - drifted[:-1]]"),
                       ("@ stays / n", "@ stays")],
        "rate": [("counts / n - limit", "counts / n - counts.mean() / n"),
                 ("np.abs(counts / n - limit)", "(counts / n - limit) ** 2")],
    },
    "households": {
        "simulate": [("rng.gamma(s, 1 / (s * gamma))", "rng.exponential(1 / gamma)"),
                     ("1 / (s * gamma)", "gamma / s")],
        "rate": [("flow[0] += beta", "flow[0, 0] += beta"), (".real.max()", ".__abs__().max()")],
        "couple": [("np.cumprod(resistances <= c * exposure)", "(resistances <= c * exposure)"),
                   ("c * exposure", "c * exposure / n")],
        "fit": [("c * S / (c * S + 1)", "c * S / (c * S + n)")],
        "derive": [("Sigma * J.T", "Sigma * J"), ("l * l.T * f", "sympy.diag(*l) ** 2 * f")],
    },
    "reinfection": {
        "simulate": [("/ half_edges", "/ sum(people)"), ("beta * k * theta", "beta * theta")],
        "couple": [(" + [(y, x) for x, y in edges]", ""),
                   ("cases.discard(int(u))", "cases.discard(rng.integers(n))")],
        "derive": [("m2**2 / m3", "m2 / m1")],
        "rate": [("(j * (j - 1)) / (n * (n - 1))", "(j * j) / (n * n)")],
        "fit": [("(k * shares) @ (k * u / (1 + k * u)) / (k @ shares)",
                 "shares @ (k * u / (1 + k * u))")],
    },
    "campaign": {
        "simulate": [("step / kappa", "1 / kappa"),
                     ("np.minimum(wait, left)", "wait * (wait < left)")],
        "derive": [("k * lam * step", "lam * step")],
        "couple": [("kappa1 / kappa2", "kappa1 / (kappa1 + kappa2)")],
        "rate": [("-kappa - lam, kappa", "-kappa, kappa")],
        "fit": [("(v + (W - m) ** 2)", "(W - m) ** 2")],
    },
    "opinions": {
        "simulate": [("(n + y + z - 1)", "(n + y + z)")],
        "couple": [("other + (other >= listener)", "other"), ("n * kappa * T", "kappa * T")],
        "derive": [("(n + y + z - 1), p", "(n + y + z), p")],
        "rate": [("kappa * np.exp(kappa * t)", "np.exp(kappa * t)"),
                 ("np.abs(new - u).max()", "(new - u).max()")],
        "fit": [("np.diff(times)", "np.ones(len(times) - 1)")],
    },
}  # fmt: skip
EACH_QUESTION = [(name, question) for name in SLIPS for question in SLIPS[name]]
EACH_SLIP = [
    pytest.param(name, question, slip, id=f"{name}-{question}-{i}")
    for name, questions in SLIPS.items()
    for question, slips in questions.items()
    for i, slip in enumerate(slips)
]


def answer(master, question, slip=None):
    source = next(cell.source for cell in master.notebook.cells if cell.id == f"{question}-answer")
    assert slip is None or source.count(slip[0]) == 1
    return source.replace(*slip) if slip else source


def run_here(master, code, test):
    namespace = {}
    exec(f"{master.given_code}\n{code}", namespace)
    exec(test, dict(namespace))
    return namespace


def hard_coded(master, question):
    """Code that repeats what the model returned in the visible test, and so passes that test."""
    model = answer(master, question)
    name = re.match(r"def (\w+)", model)[1]
    visible = next(cell.source for cell in student_version(master).cells if cell.id == question)
    recording = f"""{model}
seen, real = [], {name}
def {name}(*arguments):
    seen.append(real(*arguments))
    return seen[-1]"""
    seen = run_here(master, recording, visible)["seen"]
    code = f"""import itertools, pickle
def {name}(*arguments, seen=itertools.cycle(pickle.loads({pickle.dumps(seen)!r}))):
    return next(seen)"""
    run_here(master, code, visible)
    return code


def test_there_are_six_and_each_has_its_parts(masters):
    assert masters.keys() == SLIPS.keys() and len(masters) == 6
    for name, master in masters.items():
        assert list(master.tests) == list(SLIPS[name]) and len(master.tests) >= 4
        assert sum(master.points.values()) == 100
        guide = master.questions["proof"].source.partition("**Marking guide**")[2]
        shares = re.findall(r"^- ([\d +]+):", guide, re.MULTILINE)
        assert sum(int(part) for share in shares for part in share.split("+")) == 25


def assert_share(record, share):
    for line in record.lines[:-1]:
        assert line.mark == share * line.out_of, (record.student, line)


@pytest.mark.parametrize("name", SLIPS)
def test_right_answers_get_full_marks_and_a_blank_none(name, masters, hand_in, folder, gradebook):
    master = masters[name]
    other = (Path(__file__).parent / "other_answers" / f"{name}.py").read_text("utf-8")
    cells = [f"{question}-answer" for question in master.tests]
    answers = dict.fromkeys(cells, "") | {cells[0]: other}
    hand_in(folder / "model" / f"{name}.ipynb", master)
    hand_in(folder / "other" / f"{name}.ipynb", master, answers)
    hand_in(folder / "blank" / f"{name}.ipynb", master, blank=True)

    records = {record.student: record for record in grade(folder, gradebook)}
    for student, share in {"model": 1, "other": 1, "blank": 0}.items():
        assert_share(records[student], share)
    assert {line.remark for line in records["blank"].lines} == {"not answered"}
    assert (records["blank"].status, records["model"].status) == ("marked", "to mark")


def test_the_grader_gives_no_mark_where_a_hidden_test_fails(masters, hand_in, folder, gradebook):
    """One assignment shows this. The tests below try the hidden tests of all, in this process."""
    master, slips = masters["households"], SLIPS["households"]
    students = {
        "hard-coded": {f"{q}-answer": hard_coded(master, q) for q in master.tests},
        "subtle": {f"{q}-answer": answer(master, q, slips[q][0]) for q in master.tests},
    }
    for student, answers in students.items():
        hand_in(folder / student / "households.ipynb", master, answers)
    first, second = grade(folder, gradebook)
    assert_share(first, 0)
    assert_share(second, 0)


@pytest.mark.parametrize(("name", "question"), EACH_QUESTION)
def test_an_answer_that_only_repeats_the_visible_test_fails(name, question, masters):
    master = masters[name]
    code = hard_coded(master, question)
    with pytest.raises(AssertionError):
        run_here(master, code, master.tests[question])


@pytest.mark.parametrize(("name", "question", "slip"), EACH_SLIP)
def test_a_slip_is_caught_by_a_comparison_and_not_by_a_crash(name, question, slip, masters):
    master = masters[name]
    hidden = master.tests[question].partition("### BEGIN HIDDEN TESTS")[2]
    with pytest.raises(AssertionError, match=r"\w"):
        run_here(master, answer(master, question, slip), hidden)
