"""Errors, warnings, pickles, threads and signals."""

import multiprocessing
import pickle
import signal
import subprocess
import sys
import threading
from pathlib import Path

import copamin
import networkx
import numpy as np
import pytest

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
DOT = np.eye(3, dtype=bool)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: copamin.evaluate("a &", a=DOT), "expression:1:"),
        (lambda: copamin.evaluate("a a", a=DOT), "the end of the expression"),
        (lambda: copamin.evaluate("a & b", a=DOT, b=DOT[:2]), "`b` has the shape (2, 3)"),
        (lambda: copamin.evaluate("a", a=DOT, spacing=(1, 2, 3)), "each of 2 axes"),
        (lambda: copamin.evaluate("a", a=DOT, spacing=(1, 0)), "above 0"),
        (lambda: copamin.evaluate("a", a=DOT, spacing="wide"), "`spacing`"),
        (lambda: copamin.evaluate("a", a=DOT, adjacency=8), '"full" or "face"'),
        (lambda: copamin.evaluate("tt", my_mask=DOT), "cannot spell"),
        (lambda: copamin.evaluate("tt"), "no model"),
        (lambda: copamin.evaluate(7), "text"),
        (lambda: copamin.check('load a = "x" save "b" tt', b=DOT), "no `load b`"),
        (lambda: copamin.check('load a = "x" save "b" tt', DOT, a=DOT), "two models"),
        (lambda: copamin.check("absent.imgql"), "cannot read absent.imgql"),
        (lambda: copamin.minimise(None), "holds object"),
        (lambda: copamin.minimise([[1, 2], [3]]), "is no array"),
        (lambda: copamin.minimise(np.zeros((0, 3))), "no pixels"),
        (lambda: copamin.minimise(np.zeros((2, 2), complex)), "complex128"),
        (lambda: copamin.minimise(np.zeros((2, 2, 2, 3))), "copamin.Colour"),
        (lambda: copamin.minimise(copamin.Colour(np.zeros((2, 2, 5)))), "3 or 4 channels"),
        (lambda: copamin.minimise(np.ma.masked_equal([[1, 2]], 2)), "masked"),
        (lambda: copamin.minimise(networkx.Graph()), "no nodes"),
        (lambda: copamin.minimise(DOT, colour=True), "no option"),
        (lambda: copamin.minimise(DOT).explain(9), "classes 0 to 1"),
        (lambda: copamin.Lts([(0, "a", -1)]), "count from 0"),
        (lambda: copamin.Lts([(0, 'a"', 1)]), "label"),
        (lambda: copamin.Lts([(0, "a", 2**32 - 2)]), "limit"),
        (lambda: copamin.reduce(copamin.Lts([]), "trace"), "branching-bisim"),
        (lambda: copamin.reduce(3), "`Lts` or a path"),
    ],
)
def test_a_wrong_call_raises_our_error(call, message, capfd):
    with pytest.raises(copamin.Error) as caught:
        call()
    assert message in str(caught.value)
    assert capfd.readouterr() == ("", "")


def test_an_error_has_a_kind_and_a_place_that_survive_pickling(tmp_path):
    (path := tmp_path / "s.aut").write_text("des (0,1,2)\n(0,a,5)\n")
    for call, expected in [
        (lambda: copamin.reduce(path), ("model", str(path), 2, None)),
        (lambda: copamin.check('print "a" 1\nprint "b" oops'), ("specification", "specification", 2, 11)),
        (lambda: copamin.minimise(tmp_path / "absent.png"), ("io", None, None, None)),
    ]:
        with pytest.raises(copamin.Error) as caught:
            call()
        error = pickle.loads(pickle.dumps(caught.value))
        assert (error.kind, error.file, error.line, error.column) == expected
        assert str(error) == str(caught.value)


def test_warnings_point_at_the_caller_and_nothing_is_written(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    with pytest.warns(copamin.CopaminWarning, match="no pixel") as caught:
        found = copamin.check('save "a.png" ap("v7") print "n" volume(tt) print "t" true', model=DOT)
    assert caught[0].filename == __file__
    assert (found["a.png"].sum(), found["n"], found["t"]) == (0, 9, True)
    assert not list(tmp_path.iterdir()) and capfd.readouterr() == ("", "")


def test_a_minimal_model_survives_pickling():
    random = np.random.default_rng(0)
    models = [EXAMPLES / "maze.png", random.integers(0, 3, (9, 9)), EXAMPLES.parent / "tests/data/square.obj"]
    for seed in range(20):
        models.append(graph := networkx.gnp_random_graph(12, 0.15, seed, directed=seed % 4 > 0))
        networkx.set_node_attributes(graph, {node: [random.choice(["r", "b"])] for node in graph}, "atoms")
    for minimal in map(copamin.minimise, models):
        copy = pickle.loads(pickle.dumps(minimal))
        np.testing.assert_array_equal(copy.labels, minimal.labels)
        assert networkx.utils.graphs_equal(copy.to_networkx(), minimal.to_networkx())
        assert (copy.nodes, copy.to_json(), copy._repr_svg_()) == (minimal.nodes, minimal.to_json(), minimal.to_svg())


def test_a_graph_keeps_its_nodes_and_its_direction():
    graph = networkx.DiGraph([("a", "b"), ("b", (1, 2))])
    networkx.set_node_attributes(graph, {"a": "red", "b": {"red"}}, "atoms")
    minimal = copamin.minimise(graph)
    assert dict(zip(minimal.nodes, minimal.labels, strict=True)) == {"a": 0, "b": 0, (1, 2): 1}
    assert list(minimal.to_networkx().edges) == [(0, 1)] and minimal.to_networkx().is_directed()
    assert copamin.evaluate('N !ap("red")', graph).tolist() == [False, False, True]
    assert copamin.evaluate('N !ap("red")', graph.to_undirected()).tolist() == [False, True, True]


def test_a_system_is_reduced_alike_in_memory_and_from_a_file(tmp_path):
    system = copamin.Lts([(0, "i(1)", 1), (1, "i(2)", 0), (1, "a", 2), (3, "a", 2)])
    system.write(path := tmp_path / "s.aut")
    assert pickle.loads(pickle.dumps(system)).transitions == copamin.Lts.read(path).transitions == system.transitions
    for source in [system, path]:
        assert copamin.reduce(source, tau="i").classes.tolist() == [0, 0, 1, 0]
        assert copamin.reduce(source, "dpbranching-bisim", tau=["i"]).classes.tolist() == [0, 0, 1, 2]
        assert pickle.loads(pickle.dumps(copamin.reduce(source, "bisim"))).lts.states == 4


needs_unix = pytest.mark.skipif(sys.platform == "win32", reason="it needs fork, named pipes or signals")


def volume_of_the_border(size):
    return copamin.evaluate("volume(dt(border & a) <=. 0)", a=np.ones((size, size), bool))


@pytest.mark.filterwarnings("ignore:.*fork")
@needs_unix
def test_a_forked_process_can_go_on():
    assert volume_of_the_border(300) == 1196
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(volume_of_the_border, [300]).get(60) == 1196


@needs_unix
def test_other_threads_run_during_a_call(tmp_path):
    # The call can end only if this thread gets to write the pipe.
    subprocess.run(["mkfifo", pipe := tmp_path / "pipe"], check=True)
    results = []
    reader = threading.Thread(target=lambda: results.append(copamin.reduce(pipe)))
    reader.start()
    pipe.write_text("des (0,1,2)\n(0,tau,1)\n")
    reader.join()
    assert results[0].lts.states == 1


@needs_unix
def test_an_error_in_the_text_does_not_wait_for_a_pipe(tmp_path):
    subprocess.run(["mkfifo", pipe := tmp_path / "pipe.png"], check=True)
    with pytest.raises(copamin.Error, match="volme"):
        copamin.check(f'load m = "{pipe}" print "v" volme(tt)')


def test_a_checker_refuses_slips_at_once_though_it_has_a_file():
    for slip in [{"k": object()}, {"spacing": "bogus"}]:
        with pytest.raises(copamin.Error):
            copamin.Checker(i=[[1]], j="unopened.png", **slip)


@needs_unix
def test_ctrl_c_interrupts_a_call_that_would_never_end(tmp_path):
    subprocess.run(["mkfifo", pipe := tmp_path / "pipe"], check=True)
    script = """if True:
        import signal, sys, copamin
        signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            copamin.minimise(sys.argv[1])
        except KeyboardInterrupt:
            print(copamin.evaluate("1 .+. 1"))"""
    child = subprocess.Popen([sys.executable, "-c", script, pipe], stdout=subprocess.PIPE, text=True)
    with pipe.open("w"):
        child.send_signal(signal.SIGINT)
        assert child.communicate(timeout=60)[0] == "2.0\n"


@needs_unix
def test_ctrl_c_during_a_write_leaves_the_earlier_file(tmp_path):
    script = """if True:
        import glob, os, signal, threading, time, copamin
        signal.signal(signal.SIGINT, signal.default_int_handler)
        system = copamin.Lts([(0, "a" * 4000, 0)] * 250_000)

        def interrupt():
            while not glob.glob(".copamin-*"):
                time.sleep(0.001)
            os.kill(os.getpid(), signal.SIGINT)

        threading.Thread(target=interrupt, daemon=True).start()
        try:
            system.write("s.aut")
        except KeyboardInterrupt:
            print(os.listdir())"""
    (tmp_path / "s.aut").write_text("earlier")
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout == "['s.aut']\n", run.stderr
    assert (tmp_path / "s.aut").read_text() == "earlier"


def test_every_error_is_reported_as_data():
    with pytest.raises(copamin.Error) as caught:
        copamin.check('load m = "x"\nprint "a" volme(tt)\nsave "b" m >. 1', DOT)
    first, second = pickle.loads(pickle.dumps(caught.value)).diagnostics
    assert (first.severity, first.hints) == ("error", ["did you mean `volume`?"])
    assert (first.span, second.span.line) == (copamin.Span("specification", 2, 11, 2, 16), 3)
    assert str(caught.value) == f"{first}\n{second}"
    with pytest.warns(copamin.CopaminWarning) as warned:
        copamin.evaluate('ap("v7")', DOT)
    assert warned[0].message.diagnostic.hints == ['the closest is "v1"']
