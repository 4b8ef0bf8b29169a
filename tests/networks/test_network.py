import numpy as np
import pytest

from mjplib.networks.network import Network


def test_labels_keep_their_order_and_their_type():
    network = Network([((0, 1), "b"), ("b", 3), (3, 3), (3, "b")], nodes=["alone"])
    assert network.nodes == ("alone", (0, 1), "b", 3)
    assert network.edges.tolist() == [[1, 2], [2, 3]]
    assert network.degrees[network.index("b")] == 2
    assert (network.repeated_edges, network.self_loops) == (1, 1)


@pytest.mark.parametrize("nodes", [range(30), range(10), range(29, -1, -1), ()])
def test_an_array_gives_the_same_network_as_a_list(nodes):
    pairs = np.random.default_rng(1).integers(30, size=(100, 2))
    fast, plain = Network(pairs, nodes=nodes), Network(pairs.tolist(), nodes=nodes)
    assert fast.nodes == plain.nodes and repr(fast) == repr(plain)
    assert np.array_equal(fast.edges, plain.edges)


@pytest.mark.parametrize(
    ("edges", "cause"),
    [
        ("edges.csv", "read_network"),
        ([(1, 2, 0.5)], "pair"),
        (["ab"], "pair"),
        ([(1, np.nan)], "missing"),
        ([], "at least one node"),
    ],
)
def test_bad_edges_are_refused(edges, cause):
    with pytest.raises((TypeError, ValueError), match=cause):
        Network(edges)
