import pytest

from mjplib.model.parser import parse_rate
from mjplib.model.typeset import formula


@pytest.mark.parametrize(
    ("rate", "latex"),
    [
        ("beta*S*I", r"\beta \, S \, I"),
        ("beta*(1 - S - I)", r"\beta \, (1 - S - I)"),
        ("1 - (S - I)", "1 - (S - I)"),
        ("S*2*3", r"S \cdot 2 \cdot 3"),
        ("S/(1 + I)/2", r"\dfrac{S}{(1 + I) \cdot 2}"),
        ("(-S)^2 - S^2", "{(- S)}^{2} - {S}^{2}"),
        ("S*-I", r"S \, (- I)"),
        ("1e-20^S", r"{(1 \times 10^{-20})}^{S}"),
        ("S >= 1", r"\mathbf 1\{S \ge 1\}"),
        ("max(S, sqrt(I))", r"\max(S, \sqrt{I})"),
    ],
)
def test_a_rate_is_shown_as_it_was_written(rate, latex):
    shown = formula(parse_rate(rate, ["S", "I", "beta"]))
    assert shown.replace(r"\left", "").replace(r"\right", "") == latex


def test_a_name_of_two_words_has_no_subscript():
    names = ["mean_degree", "k_on", "beta_S"]
    shown = [formula(parse_rate(name, names)) for name in names]
    assert shown == [r"\mathrm{mean\_degree}", r"k_{\mathrm{on}}", r"\beta_{S}"]
