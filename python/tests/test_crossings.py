"""Every kind of model, and each of those stored, with every verb: Python against the commands.

`tests/commands/crossings.rs` does the same for Rust and the workbench. `copamin` must be on PATH.
"""

import io
import json
import shutil
import subprocess
import warnings
from pathlib import Path

import copamin
import nibabel
import numpy as np
import pytest
import SimpleITK
from PIL import Image

ROOT = Path(__file__).parents[2]
START = 'load m = "" let t = 4 '
ON_IMAGES = [
    "touch(intensity(m) >. t, border)",
    'distleq(2, red(m) =. 9) | ap("c010203")',
    "channel(m, 1) >. t",
    "intensity(frame(m, 1)) >. t",
]
ON_GRAPHS = ['zeta(ap("red"), ap("blue")) & bconstant(t .>. 0)', 'near(ap("red"))']
SCANS = [f"{samples}{kind}.mha" for samples in range(1, 5) for kind in ["u1", "u2", "i4", "f4", "f8"]]
PICTURES = [f"{samples}.{ending}" for samples in range(1, 5) for ending in ["png", "tif"]]
OTHERS = ["film.gif", "times.nii", "channels.nii", "pair.img", "unnamed", "detached.mhd", "graph.json", "square.obj"]


def write(name):
    random = np.random.default_rng(list(name.encode()))
    values = random.choice(np.array([0, 4, 9], "u1"), (3, 5, 2, 2, 4))
    if name in SCANS:
        samples = values[:, :, 0, 0, : int(name[0])].astype(name[1:3])
        SimpleITK.WriteImage(SimpleITK.GetImageFromArray(samples, isVector=True), name)
    elif name in PICTURES:
        Image.fromarray(values[:, :, 0, 0, : int(name[0])].squeeze()).save(name, dpi=(50, 50))
    elif name == "film.gif":
        first, second = (Image.fromarray(values[:, :, 0, frame, :3]) for frame in range(2))
        first.save(name, save_all=True, append_images=[second])
    elif name == "detached.mhd":
        SimpleITK.WriteImage(SimpleITK.GetImageFromArray(values[..., 0, 0]), name)
    elif name == "graph.json":
        nodes = [{"id": f"n{node}", "atoms": [["red", "blue"][node % 2]]} for node in range(6)]
        arcs = [{"source": f"n{one}", "target": f"n{other}"} for one, other in random.integers(0, 6, (6, 2))]
        Path(name).write_text(json.dumps({"nodes": nodes, "arcs": arcs}))
    elif name == "square.obj":
        shutil.copy(ROOT / "tests/data/square.obj", name)
    elif name == "unnamed":
        Path(name).write_bytes(nibabel.Nifti1Image(values[..., 0, 0], np.diag([2, 1, 3, 1])).to_bytes())
    else:
        voxels = {"times.nii": values[..., 0], "channels.nii": values[:, :, :, :1, :2]}.get(name, values[..., 0, 0])
        nibabel.save(nibabel.Nifti1Image(voxels, np.diag([2, 1, 3, 1])), name)


def agreed(call, arguments, parse):
    """The answer that Python and a command both give with the same remarks, or None if both refuse."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            answer = call()
            remarks = [one.message.diagnostic for one in caught if one.category is copamin.CopaminWarning]
        except copamin.Error as error:
            answer, remarks = None, error.diagnostics
    assert not any("--" in str(remark) or "::" in str(remark) for remark in remarks)
    run = subprocess.run(["copamin", *arguments], capture_output=True, text=True)
    assert answer == (None if run.returncode == 2 else parse(run.stdout)), (arguments, run.stderr)
    starts = ("error: ",) if answer is None else ("warning: ", "note: ")
    # Only a command has routes, and says which it took.
    told = [line for line in run.stderr.splitlines() if line.startswith(starts) and "was evaluated on" not in line]
    assert len(told) == len(remarks), (arguments, told, remarks)
    for line, remark in zip(told, remarks, strict=True):
        # Python calls the two sides of a comparison by its own names.
        assert remark.message.removeprefix("`first` and `second`") in line
    return answer


def specification(text):
    (path := Path("s.imgql")).write_text(START + text)
    return path


def every_verb(model, sets, stored_for, rival):
    def counted(formula):
        return specification(f'print "n" volume({formula})')

    def check(formula):
        path, checker = counted(formula), copamin.Checker(model)
        for call in [lambda: copamin.check(path, model)["n"], lambda: checker.check(path)["n"]]:
            answer = agreed(call, ["check", path, "--model", model], lambda out: float(out[2:]))
        return answer

    def minimise(path):
        options, found = ["--spec", path] if path else [], []

        def graph():
            found.append(copamin.minimise(model, specification=path))
            return found[0].to_json()

        if agreed(graph, ["minimise", model, *options, "-o", "-"], str) is None:
            return None
        minimal = found[0]
        first = minimal.nodes[0] if minimal.nodes else "0,0,0"
        agreed(
            lambda: copamin.minimise(model, specification=path).explain(0, names=True).formula,
            ["explain", model, first, *options, "--json"],
            # The command's formula goes at the end of the specification, and may use its names.
            lambda out: json.loads(out)["formula"].replace(">. t", ">. 4"),
        )
        return minimal.labels.tolist()

    def compare():
        found = copamin.compare(model, rival)
        return [found.equivalent, found.formula]

    answers = [
        minimise(None),
        agreed(
            compare,
            ["compare", model, rival, "--json"],
            lambda out: [json.loads(out).get(key) for key in ["equivalent", "formula"]],
        ),
        minimise(counted(stored_for)),
        agreed(
            lambda: copamin.sweep(counted(stored_for), {"t": "4:4:4"}, model)[0]["n"],
            ["check", "s.imgql", "--model", model, "--sweep", "t=4:4:4"],
            lambda out: float(out.split(",")[-2]),
        ),
        *map(check, sets),
    ]
    if sets is ON_IMAGES:
        answers.append(
            agreed(
                lambda: copamin.objects("x <. 2", model)["volume"].tolist(),
                ["check", specification('save "o.csv" x <. 2'), "--model", model],
                lambda _: [int(row.split(",")[1]) for row in Path("o.csv").read_text().splitlines()[1:]],
            )
        )
    return answers


@pytest.mark.parametrize("name", SCANS + PICTURES + OTHERS)
def test_python_agrees_with_the_commands_and_a_stored_model_with_its_original(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sets, rival = (ON_GRAPHS, "graph.json") if name in ["graph.json", "square.obj"] else (ON_IMAGES, "3.png")
    write(rival)
    write(name)

    def stores(*options):
        return subprocess.run(["copamin", "minimise", name, *options], capture_output=True).returncode == 0

    # Trying the sets in turn also stores the model for the first that it has.
    stored_for = next(one for one in sets if stores("--spec", specification(f'save "s" {one}'), "-o", "tests.copa"))
    expected = every_verb(name, sets, stored_for, rival)
    # Its own atoms are the tests, so only the later verbs can agree with the original.
    for file, skipped in [("tests.copa", 2), *[("own.copa", 0)] * stores("-o", "own.copa")]:
        answers = every_verb(file, sets, stored_for, rival)
        assert answers[skipped] is not None
        for answer, original in zip(answers[skipped:], expected[skipped:], strict=True):
            assert answer in (None, original)


def test_only_the_models_in_use_decide_the_axes(tmp_path):
    nibabel.Nifti1Image(np.ones((3, 2), "u1"), np.eye(4)).to_filename(scan := tmp_path / "scan.nii")
    Image.fromarray(dot := np.array([[9, 0, 0], [0, 0, 0]], "u1")).save(picture := tmp_path / "dot.png")
    for standing in [scan, nibabel.load(scan), np.ones((7, 7))]:
        checker = copamin.Checker(i=standing)
        for given in [picture, dot]:
            np.testing.assert_array_equal(checker.evaluate("i >. 0", i=given), dot > 0)
        with pytest.warns(copamin.CopaminWarning, match="not used"):
            np.testing.assert_array_equal(checker.check(f'load m = "{picture}" save "a" red(m) >. 0')["a"], dot > 0)
    assert copamin.evaluate("i", i=scan.rename(tmp_path / "scan.dat")).shape == (3, 2)
    assert copamin.evaluate("i", i=picture.rename(tmp_path / "dot.img")).shape == (2, 3)


def test_a_stored_model_keeps_the_spacing_of_its_computed_sets(tmp_path):
    text = 'load m = "" print "n" volume(distleq(4, intensity(m) >. 0))'
    copamin.minimise(np.eye(1, 9), specification=text).save(path := tmp_path / "m.copa")
    with pytest.raises(copamin.Error, match="keeps its spacing"):
        copamin.minimise(path, spacing=(4, 4))


def test_hints_are_in_pythons_words_and_no_option_is_passed_over():
    Image.new("L", (2, 2)).save(file := io.BytesIO(), "JPEG", dpi=(50, 50))
    system, graph = copamin.Lts([(0, "go", 1)]), ROOT / "examples/graphs/six-directed.json"
    for call, expected in [
        (lambda: copamin.evaluate("pdt(border)", Image.open(file)), '`spacing="pixels"` counts pixels'),
        (lambda: copamin.evaluate("1", spaceing=2), "number `spaceing`"),
        (lambda: copamin.Checker(spacng=2), "the option `spacing`"),
        (lambda: copamin.minimise(graph, adjacency="face"), "`adjacency` has no effect"),
        (lambda: copamin.compare(graph, graph, adjacency="face"), "`adjacency` has no effect"),
        (lambda: copamin.reduce(system, tau="og"), "`og`"),
        (lambda: copamin.compare(system, system, tau="og"), "`og`"),
        (lambda: copamin.sweep('let t = 1 print "n" t', {"t": "0:2:10"}), "0:10:2"),
    ]:
        with pytest.warns(copamin.CopaminWarning, match=expected):
            call()


def test_a_checker_that_an_earlier_release_pickled_still_answers():
    state = {"_arguments": copamin._questions.Arguments(None, {"r": 3}, None, None), "_memory": None, "_settings": {}}
    checker = copamin.Checker.__new__(copamin.Checker)
    checker.__setstate__(state)
    assert checker.evaluate("r .*. r") == 9
