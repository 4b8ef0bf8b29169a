"""Edge lists as people save them: each is read correctly, or refused with its cause."""

import gzip
import itertools
import unicodedata
import warnings

import numpy as np
import pytest

from mjplib.files import text_file
from mjplib.networks.edge_lists import numbered
from mjplib.networks.reading import read_network

NAMED = [("José Luis", "Zoë"), ("Zoë", "Ann O'Neil"), ("Ann O'Neil", "José Luis"), ("Zoë", "Bo")]
NUMBERED = [(10, 2), (2, 33), (33, 10), (2, 4)]


def pairs(network):
    return {frozenset(network.nodes[end] for end in edge) for edge in network.edges}


def assert_holds(network, edges):
    assert pairs(network) == set(map(frozenset, edges))
    assert set(network.nodes) == set(itertools.chain(*edges))
    assert network.degrees.tolist() == [sum(v in edge for edge in edges) for v in network.nodes]


def table(rows, delimiter):
    def cell(value):
        return f'"{value}"' if delimiter.isspace() and delimiter[0] in str(value) else str(value)

    return "".join(delimiter.join(map(cell, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("name", "options", "nodes", "edges", "largest"),
    [
        ("as20graph.txt", {}, 6474, 12572, 1458),
        ("fb_friends.csv", {}, 800, 6418, 101),
        ("fb_friends.csv", {"columns": ("user_a", "user_b")}, 800, 6418, 101),
        ("tij_InVS.dat", {"columns": (1, 2)}, 92, 755, 44),
        ("sfhh_conference_2009.csv", {}, 403, 9565, 169),
    ],
)
def test_published_networks(testdata, name, options, nodes, edges, largest):
    path = testdata / "networks" / name
    network = read_network(path, **options)
    assert (len(network.nodes), len(network.edges)) == (nodes, edges)
    assert network.degrees.shape == (nodes,) and network.degrees.dtype == np.int64
    assert (network.degrees.max(), network.degrees.sum()) == (largest, 2 * edges)
    rows = sum(line[:1].isdigit() for line in path.read_text().splitlines())
    assert edges + network.repeated_edges + network.self_loops == rows


def test_published_contacts_with_times_are_ambiguous(testdata):
    with pytest.raises(ValueError, match=r"no header.*columns=\(1, 2\)"):
        read_network(testdata / "networks" / "tij_InVS.dat")


@pytest.mark.parametrize("edges", [NAMED, NUMBERED], ids=["names", "numbers"])
@pytest.mark.parametrize("delimiter", [",", ", ", ";", "\t", " ", "   ", "|"])
@pytest.mark.parametrize(
    "title", ["", "Contacts\n", "Our contacts in the spring of 2019\n", "# a, b; c\n% d\n\n"]
)
def test_delimiters_titles_headers_and_extra_columns(read, edges, delimiter, title):
    for rows in [
        edges,
        [("Source", "Target"), *edges],
        [("from", "to", "weight"), *[(*edge, 0.5) for edge in edges]],
        [("time", "i", "j"), *[(20, *edge) for edge in edges]],
        [("id", "Person 1", "place", "Person 2"), *[(7, a, "bar", b) for a, b in edges]],
    ]:
        assert_holds(read(title + table(rows, delimiter)), edges)


@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings_line_ends_and_gzip(read, encoding, pack, newline):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        network = read(pack(table(NAMED, ";").replace("\n", newline).encode(encoding)))
    assert_holds(network, NAMED)
    assert ["José" in str(w.message) for w in caught] == [True] * (encoding == "cp1252")


@pytest.mark.parametrize(
    "text",
    [
        "1,2\n\n,\n  \n2,3",
        "1 2 # first\n% gone\n2 3 % second\n",
        "1,2 # 2019\n#7,8\n2,3\n",
        "Survey,,\n,,\nwho,whom,\n1,2,\n2,3,\n",
        "Friends, 2019\nwho,whom\n1,2\n2,3\n",
        "My network\nwho whom\n1 2\n2 3\n",
        "My network\nsource target\n1 2\n2 3\n",
        "sep=;\na;b\n1;2\n2;3\n",
        '"# saved, again",\n"1","2"\n"2" ,"3"\n',
        ",1,2\n,2,3\n",
        ",source,target\n0,1,2\n1,2,3\n",
        "1,2.0\n2,3.0\n",
        "1,2e+00\n2,３\n",
        "1\t\t2\n2 3\n",
        "1 2 {}\n2 3 {'weight': 4}\n",
        "# FromNodeId\tToNodeId\tsign\n1\t2\t9\n2\t3\t9\n",
        "source;target;weight\n1;2;0,5\n2;3;1,5\n",
        "source target weight\n1 2 0,5\n2 3 1,5\n",
        "source,target,tags\n1,2,a;b\n2,3,c;d\n",
        'source,target,note\n1,2,"two\nlines, 7"\n2,3,\n',
        "source,target\n1,2\n\ufeffsource,target\n2,3\n",
        "source target weight\n1 2 5\n2 3\n",
        "time,who,whom\n5,1,2\n5,2,3\n",
    ],
)
def test_untidy_files(read, text):
    assert_holds(read(text), [(1, 2), (2, 3)])


@pytest.mark.parametrize(
    "edges",
    [
        [("a", "b"), ("b", "c")],
        [("node1", "node2"), ("node3", "node4")],
        [("hub", "1"), ("1", "2"), ("hub", "2")],
        [("007", "7"), ("7", "8")],
        [("Ann", "Room #4"), ("Room #4", "Room #5")],
        [("Smith, J", "Doe, A"), ("Doe, A", "Roe, B")],
        [("Ann", "Bo")],
        [("Ann", "Lee"), ("Lee", "Bo"), ("Ann", "Ann Lee")],
        [("1", "x"), ("x", "3"), ("1", "3")],
    ],
)
def test_edges_are_not_taken_for_anything_else(read, edges):
    assert_holds(read(table(edges, ";")), edges)


def test_two_spellings_of_an_accent_are_one_node(read):
    network = read("from,to\nZoë,Bo\n" + unicodedata.normalize("NFD", "Zoë,Cy\n"))
    assert_holds(network, [("Zoë", "Bo"), ("Zoë", "Cy")])


def test_a_no_break_space_is_a_space(read):
    assert read("from,to\nAnn Lee,Bo\nAnn\xa0Lee,Cy\n").nodes == ("Ann Lee", "Bo", "Cy")


@pytest.mark.parametrize("spacing", [1, 10**12])
def test_a_tidy_file_and_an_untidy_one_give_the_same_arrays(read, monkeypatch, spacing):
    monkeypatch.setattr(numbered, "_BLOCK", 50)
    rows = (spacing * np.random.default_rng(1).integers(200, size=(700, 3))).tolist()
    tidy, untidy = (read(table(rows, " ") + end, columns=(2, 0)) for end in ["\n" * 99, "# end"])
    assert tidy.nodes == untidy.nodes and repr(tidy) == repr(untidy)
    assert np.array_equal(tidy.edges, untidy.edges)


def test_it_reports_what_it_dropped(read):
    network = read("1 2\n2 1\n1 2\n3 3\n")
    assert (network.repeated_edges, network.self_loops) == (2, 1)
    assert network.nodes == (1, 2, 3) and network.degrees.tolist() == [1, 1, 0]
    assert "2 repeated edges and 1 self-loop" in repr(network)


@pytest.mark.parametrize(
    ("text", "cause", "options"),
    [
        ("9 1 2\n9 2 3\n", r"no header.*columns=\(1, 2\)", {"columns": (1, 2)}),
        ("1 2 0.5\n2 3 1\n", r"no header.*columns=\(0, 1\)", {"columns": [0, 1]}),
        ("1 2 0,5\n2 3 1,5\n", "no header", {"columns": (0, 1)}),
        ("1 2\n2 3 7\n1 2\n", "line 2.*columns=", {"columns": (0, 1)}),
        ("1 2 7\n2 3\n3 2\n", "line 1.*columns=", {"columns": (0, 1)}),
        ("p,q,r\n1,9,2\n2,9,3\n", "ambiguous.*columns=", {"columns": ("p", "R")}),
        ("p,q,r\n1,9,2\n2,9,3\n", "ambiguous.*columns=", {"columns": (0, 2)}),
        ("from,to,id1,id2\n8,9,1,2\n8,9,2,3\n", "ambiguous", {"columns": ("id1", "id2")}),
        ("1:2\n2:3\n", "one column.*delimiter=", {"delimiter": ":"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, text, cause, options):
    with pytest.raises(ValueError, match=cause):
        read(text)
    assert_holds(read(text, **options), [(1, 2), (2, 3)])


def test_a_first_row_that_may_be_a_header(read):
    text = "Romeo,Juliet\nAnn,Bo\nBo,Cy\n"
    with pytest.raises(ValueError, match="line 1 is a header or an edge.*header=False.*columns="):
        read(text)
    assert len(read(text, header=False).edges) == 3
    assert len(read(text, header=True).edges) == 2
    assert len(read(text, columns=("Romeo", "Juliet")).edges) == 2
    assert len(read(text + "Ann,Bo\n" * 1000 + "Cy,Romeo\n").edges) == 4


def test_another_alphabet_needs_its_code_page(read):
    content = "Анна,Борис\nБорис,Вера\n".encode("cp1251")
    with pytest.raises(ValueError, match="encoding="):
        read(content)
    assert read(content, encoding="cp1251").nodes == ("Анна", "Борис", "Вера")


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no edges"),
        ("# nothing\n", "no edges"),
        ("source,target\n", "no edges"),
        ("from,to\nfrom,to\n", "repeats its header"),
        ("1,2\n2,3\n4\n3,5\n", "line 3.*lacks a node"),
        ("1,2\n,3\n3,4\n", "line 2 has an empty cell"),
        ("1,2\n#N/A,3\n2,3\n", "spreadsheet error"),
        ("1,2\n2,NA\n", "'NA' stands among"),
        ("Ann Bo\nBo Mary Jane\nBo Cy\n", "line 2.*quotes"),
        ("Mary Jane Bo\nAnn Bo\nBo Cy\n", "line 1.*quotes"),
        ('1,2\n2,"3\n3,4\n', "line 2 has a quotation mark"),
        ("Ann,#cats\n#cats,Bo\nAnn,Bo\n", "line 2 is a comment or an edge"),
        ("José,Bo\n".encode() + "José,Cy\n".encode("cp1252"), "encoding="),
        (b"PK\x03\x04sheet", "not a text file"),
        (gzip.compress(b"1,2\n" * 100, mtime=0)[:-12], "damaged"),
    ],
)
def test_a_broken_file_is_refused(read, content, cause):
    with pytest.raises(ValueError, match=f"edges.txt.*{cause}"):
        read(content)


@pytest.mark.parametrize(
    "options",
    [
        {"columns": "ab"},
        {"columns": (0,)},
        {"columns": (0, 0)},
        {"columns": (0, 2)},
        {"columns": (-1, 0)},
        {"columns": ("a", "nope")},
        {"header": 0},
        {"delimiter": ",,"},
        {"encoding": "nope"},
    ],
)
def test_a_bad_option_is_named(read, options):
    with pytest.raises((TypeError, ValueError), match=next(iter(options))):
        read("a,b\n1,2\n", **options)


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_a_file_past_the_limit_is_refused_before_it_is_parsed(read, pack):
    with pytest.raises(ValueError, match="limit of 25,000,000 lines"):
        read(pack(b"\n" * (text_file.MAX_LINES + 1)))


def test_a_path_that_is_no_file(tmp_path):
    with pytest.raises(FileNotFoundError):
        read_network(tmp_path / "absent.csv")
    with pytest.raises(ValueError, match="not an ordinary file"):
        read_network(tmp_path)
