"""A minimal model is saved, opened and checked without its original."""

import pickle
import re
from pathlib import Path

import copamin
import networkx
import nibabel
import numpy as np
import pytest

ROW = np.array([9, 9, 9, 1, 1, 1, 1, 1])
START = 'load m = "none" let a = intensity(m) >. 5 '


def test_it_answers_what_its_tests_settle_and_refuses_the_rest(tmp_path):
    minimal = copamin.minimise(ROW, specification=START + 'save "a" a')
    minimal.save(path := tmp_path / "m.copa")
    assert minimal.check(START + 'save "n" near(a)')["n"].tolist() == [True] * 4 + [False] * 4
    assert minimal.explain(0, 1, names=True) == ("let a = intensity(m) >. 5\n", "a")
    for model in [minimal, path, copamin.Minimal.open(path), pickle.loads(pickle.dumps(minimal))]:
        assert copamin.Checker(model).check(START + 'print "n" volume(distleq(2, a))') == {"n": 5}
        with pytest.raises(copamin.Error, match="`a = intensity\\(m\\) >. 5`"):
            copamin.check(START + 'print "n" volume(intensity(m) >. 4)', model)
        with pytest.raises(copamin.Error, match="adjacency `full`"):
            copamin.check(START + 'print "n" volume(a)', model, adjacency="face")


def test_its_json_counts_points_and_keeps_its_adjacency(tmp_path):
    (path := tmp_path / "q.json").write_text(copamin.minimise(np.eye(3), adjacency="face").to_json())
    assert copamin.evaluate('volume(ap("v1"))', path) == 3
    with pytest.raises(copamin.Error, match="does not preserve"):
        copamin.evaluate('near(ap("v1"))', path)


def test_it_keeps_the_axes_and_the_spacing_of_its_original(tmp_path):
    values = np.random.default_rng(0).integers(0, 3, (3, 4, 5)).astype("i2")
    image = nibabel.Nifti1Image(values, np.diag([0.7, 1, 3, 1]))
    image.to_filename(file := tmp_path / "s.nii")
    for original in [values, image, file]:
        copamin.minimise(original).save(path := tmp_path / "m.copa")
        expected = copamin.evaluate('pdt(ap("v1"))', original)
        np.testing.assert_array_equal(copamin.evaluate('pdt(ap("v1"))', path), expected)
        np.testing.assert_array_equal(copamin.Minimal.open(path).evaluate('pdt(ap("v1"))'), expected)
        np.testing.assert_array_equal(copamin.Minimal.open(path).labels, copamin.minimise(original).labels)


def test_a_graph_keeps_its_arcs():
    graph = networkx.path_graph(4, networkx.DiGraph)
    graph.nodes[0]["atoms"] = ["start"]
    assert copamin.minimise(graph).evaluate('near(ap("start"))').tolist() == [True, True, False, False]


def test_a_pickle_of_an_earlier_release_opens_but_is_not_checked():
    graph = '{"nodes": [{"id": "0", "atoms": ["v1"]}], "arcs": []}'
    minimal = copamin.Minimal.__new__(copamin.Minimal)
    minimal.__setstate__({"json": graph, "labels": np.zeros(3, np.uint32), "nodes": None})
    assert pickle.loads(pickle.dumps(minimal)).sizes.tolist() == [3]
    with pytest.raises(copamin.Error, match="minimise its original again"):
        minimal.evaluate("volume(tt)")


def test_the_script_in_the_manual_reads_the_classes(tmp_path, monkeypatch):
    root = Path(__file__).parents[2]
    minimal = copamin.minimise(root / "examples/maze.png")
    monkeypatch.chdir(tmp_path)
    minimal.save("maze.copa")
    [script] = re.findall(r"```python\n(.*?)```", (root / "docs/internals/formats.md").read_text(), re.DOTALL)
    exec(script, names := {})
    np.testing.assert_array_equal(names["classes"][0], minimal.labels)


def test_it_is_never_turned_or_given_another_adjacency_in_silence():
    cube = np.arange(8, dtype="u1").reshape(2, 2, 2)
    with pytest.raises(copamin.Error, match="x is the first"):
        copamin.evaluate("a + c", a=copamin.minimise(cube), c=nibabel.Nifti1Image(cube, np.eye(4)))
    with pytest.raises(copamin.Error, match="adjacency `face`"):
        copamin.evaluate("near(a >. 6)", b=cube, a=copamin.minimise(cube, adjacency="face"))
    assert copamin.evaluate("volume(a)", a=copamin.minimise(cube > 4)) == 3
