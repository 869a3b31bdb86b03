import copamin
import networkx
import numpy as np
import pytest


def test_systems_are_compared_under_the_equivalence_and_the_hiding(tmp_path):
    copamin.Lts([(0, "i", 1), (1, "tea", 2)]).write(tmp_path / "slow.aut")
    quick = copamin.Lts([(0, "tea", 1)])
    assert copamin.compare(tmp_path / "slow.aut", quick, "weak-bisim", tau="i")
    with pytest.warns(copamin.CopaminWarning, match="CADP"):
        assert copamin.compare(tmp_path / "slow.aut", quick) == copamin.Comparison(False, "", "<tau*><i>true")


def test_the_formula_holds_at_the_point_and_nowhere_in_the_other():
    plain, marked = np.array([[0, 1, 1], [0, 0, 1]]), np.array([[0, 1, 1], [0, 0, 2]])
    assert copamin.compare(plain, plain.repeat(3, axis=0))
    found = copamin.compare(plain, marked)
    assert (found.model, found.point) == (1, (1, 2))
    assert copamin.evaluate(found.formula, m=marked)[found.point]


def test_a_graphs_point_is_its_node():
    graph = networkx.DiGraph([("x", "y")])
    networkx.set_node_attributes(graph, {"x": ["p"], "y": ["q"]}, "atoms")
    assert copamin.compare(graph, graph.reverse()).point == "x"


def test_options_and_kinds_must_fit():
    with pytest.raises(copamin.Error, match="only one"):
        copamin.compare(copamin.Lts([]), np.zeros((2, 2)))
    with pytest.raises(copamin.Error, match="for transition systems"):
        copamin.compare(np.zeros((2, 2)), np.zeros((2, 2)), "bisim")


def test_an_image_takes_the_adjacency_of_a_minimal_model(tmp_path):
    square = [[1, 2], [3, 4]]
    by_faces = copamin.minimise(square, adjacency="face")
    by_faces.save(path := tmp_path / "m.copa")
    assert copamin.compare(square, by_faces) and copamin.compare(path, square)
    corners, side = [[1, 0], [0, 2]], [[1, 2], [0, 0]]
    assert copamin.compare(corners, side) and not copamin.compare(corners, side, adjacency="face")
    with pytest.raises(copamin.Error, match="adjacency"):
        copamin.compare(copamin.minimise(square), by_faces)


def test_a_system_is_known_by_its_content(tmp_path):
    for initial in [0, 1]:
        (tmp_path / f"{initial}.txt").write_text(f"des ({initial},4,2)\n(0,a,0)\n(1,b,1)\n(0,change,1)\n(1,change,0)\n")
    assert not copamin.compare(tmp_path / "0.txt", tmp_path / "1.txt")
    with pytest.raises(copamin.Error):
        copamin.compare(tmp_path / "0.txt", tmp_path / "1.txt", "")
