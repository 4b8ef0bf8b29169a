"""A model that the tests of equilibria and those of R₀ share."""

from mjplib import Model

SEIR = Model(
    ["S", "E", "I"],
    [
        ("-> S", "nu"),
        ("S ->", "nu*S"),
        ("S -> E", "beta*S*I"),
        ("E -> I", "sigma*E"),
        ("E ->", "nu*E"),
        ("I ->", "(gamma + nu)*I"),
    ],
    {"beta": 3, "gamma": 1, "nu": 0.1, "sigma": 2},
)
