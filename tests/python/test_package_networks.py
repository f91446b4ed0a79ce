"""A network may be a DataFrame, a graph or a matrix; and the lines of Python that refusals offer work."""

import subprocess
import sys

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from support import PROGRAM, computed, read, spikephase

import spikephase as sp

pytestmark = pytest.mark.usefixtures("workplace")

EDGES = [(0, 1, 2.0), (0, 2, 0.5), (2, 1, -1.0), (1, 1, 3.0)]  # node 3 has none
MATRIX = np.array([[0, 2, 0.5, 0], [0, 3, 0, 0], [0, -1, 0, 0], [0, 0, 0, 0]])


def graph(kind=nx.DiGraph):
    made = nx.empty_graph(4, kind)
    made.add_weighted_edges_from(EDGES)
    return made


def circuit(network, **keys):
    return {
        "model": "circuit",
        "parameters": {"duration_ms": 10},
        "neuron": {"model": "lif"},
        "connections": [{"file": network, "strength": {"column": "weight"}} | keys],
        "hexbin": {"metrics": []},
    }


def wired(folder):
    names, edges = read(folder, "nodes")["name"], read(folder, "edges")
    return sorted(zip(names[edges["source"]], names[edges["target"]], edges["strength"], strict=True))


def as_text(edges):
    return sorted((str(source), str(target), weight) for source, target, weight in edges)


def test_every_form_is_the_same_network():
    table = pd.DataFrame(EDGES, columns=["pre", "post", "weight"])
    first = sp.run(circuit(table) | {"nodes": {"file": pd.DataFrame({"id": range(4)})}})
    assert wired(first.path) == as_text(EDGES)
    for experiment in [
        circuit(graph()),
        circuit(MATRIX, rows="sources"),
        circuit(scipy.sparse.csc_array(MATRIX.T), rows="targets"),
        circuit(pd.DataFrame(MATRIX)[[3, 1, 0, 2]], rows="sources"),
    ]:
        assert computed(sp.run(experiment)) == 0


def test_an_undirected_graph_is_mirrored_once_and_brings_its_nodes():
    network = nx.relabel_nodes(graph(nx.MultiGraph), {0: "AVAL", 3: (1, 2)})
    network.add_edge(2, 1, weight=7.0, tags=["x"])
    nx.set_node_attributes(network, {"AVAL": "inter"}, "kind")
    experiment = circuit(network, undirected=True) | {"populations": {"inter": {"where": {"kind": "inter"}}}}
    result = sp.run(experiment)
    one_way = [("AVAL", 1, 2.0), ("AVAL", 2, 0.5), (2, 1, -1.0), (2, 1, 7.0)]
    assert wired(result.path) == as_text([*one_way, *((b, a, w) for a, b, w in one_way), (1, 1, 3.0)])
    assert result.table("nodes")["name"].tolist() == ["AVAL", "1", "2", "(1, 2)"]


def test_a_papers_model_takes_a_matrix():
    overrides = {"network": MATRIX != 0, "rows": "targets", "neurons": 4, "inhibitory": 1, "samples": 1}
    result = sp.run({"model": "lif", "hexbin": {"metrics": []}}, set=overrides)
    assert set(result.table("edges", ["source", "target"]).itertuples(False)) == {(b, a) for a, b, _ in EDGES}


@pytest.mark.parametrize(
    ("experiment", "message"),
    [
        (circuit(MATRIX), 'connections.0.file: a matrix does not show which way it goes; add rows="sources"'),
        (circuit(scipy.sparse.csr_matrix(MATRIX + MATRIX.T)), "does not show which way"),
        (circuit(pd.DataFrame(MATRIX, list("abcd"), list("abcd"))), "does not show which way"),
        (circuit(np.array(EDGES), rows="sources"), "is not square"),
        (circuit(np.full((2, 2), np.nan), rows="sources"), "holds NaN"),
        (circuit(nx.DiGraph([(1, "1")])), "two nodes have the name '1'"),
        ({"model": "lif", "network": graph()}, "these edges differ in weight"),
    ],
)
def test_nothing_is_guessed(experiment, message):
    with pytest.raises(sp.Error, match=message):
        sp.run(experiment)


@pytest.mark.system
@pytest.mark.parametrize(
    ("name", "save"),
    [
        ("Ann's net.gml", lambda path: nx.write_gml(graph(), path)),
        ("net.graphml", lambda path: nx.write_graphml(graph(), path)),
        ("net.gexf", lambda path: nx.write_gexf(graph(), path)),
        ("sparse.npz", lambda path: scipy.sparse.save_npz(path, scipy.sparse.csr_array(MATRIX))),
        ("arrays.npz", lambda path: np.savez(path, **sp.edges(graph()))),
    ],
)
def test_the_line_that_a_refusal_offers_converts_the_file(name, save, tmp_path):
    save(name)
    (tmp_path / "e.toml").write_text(f"""
        model = "circuit"
        parameters.duration_ms = 10
        neuron.model = "lif"
        connections = [{{ file = "{name}", strength.column = "weight" }}]
    """)
    refusal = subprocess.run([PROGRAM, "run", "e.toml"], capture_output=True, text=True).stderr
    subprocess.run([sys.executable, "-c", refusal.splitlines()[-1].strip()], check=True)
    spikephase("run", "e.toml", "--set=connections.0.file=edges.csv", "--until=generate")
    assert wired(tmp_path / "results/e") == as_text(EDGES)
