"""Sweeps against single checks, and objects against scikit-image and SciPy."""

import math

import copamin
import numpy as np
import pytest
from scipy import ndimage
from skimage import measure

GROWN = """
    load scan = "absent"
    let hi = 0.9
    let found = grow(intensity(scan) >. hi, intensity(scan) >. lo)
    print "n" volume(found)
    print "mean" avg(intensity(scan), found)
"""


def test_each_row_of_a_sweep_is_its_own_check():
    scan = np.random.default_rng(0).random((5, 9, 11))
    rows = copamin.sweep(GROWN, {"hi": np.array([0.99, 2]), "lo": "0.7:0.9:0.1"}, scan)
    assert [(row["hi"], row["lo"]) for row in rows] == [(hi, lo) for hi in [0.99, 2] for lo in [0.7, 0.8, 0.9]]
    for row in rows[:3]:
        setting = {"hi": row["hi"], "lo": row["lo"]}
        assert row == setting | copamin.check(GROWN, scan, **setting) | {"error": None}
    assert all("no mean" in row["error"] and math.isnan(row["n"]) for row in rows[3:])


@pytest.mark.parametrize(
    ("parameters", "cause"),
    [({"lo": [1], "low": [1]}, "neither defines"), ({"lo": []}, "some values"), ({"lo": "1:2"}, "FROM:TO:STEP")],
)
def test_a_sweep_refuses_what_it_cannot_try(parameters, cause):
    with pytest.raises(copamin.Error, match=cause):
        copamin.sweep(GROWN, parameters, np.eye(2))


@pytest.mark.parametrize("progress", [True, False])
def test_a_long_sweep_counts(progress, monkeypatch, capsys):
    monkeypatch.setattr("copamin._tables._PATIENCE", 0)
    copamin.sweep(GROWN, {"lo": [1, 2]}, np.eye(2), progress=progress)
    assert ("1 of 2 settings" in capsys.readouterr().err) == progress


@pytest.mark.parametrize("adjacency", ["full", "face"])
@pytest.mark.parametrize("shape", [(40, 70), (9, 12, 15)])
def test_objects_are_those_of_scikit_image(shape, adjacency):
    random = np.random.default_rng(1)
    i, a = random.random(shape, np.float32), random.random(shape) < 0.5 / len(shape) ** (adjacency == "full")
    spacing = (2, 0.5, 3)[: len(shape)]
    given = {"i": i, "a": a, "adjacency": adjacency, "spacing": spacing}
    labels = measure.label(a, connectivity=len(shape) if adjacency == "full" else 1)
    wanted = ["label", "num_pixels", "centroid", "bbox", "intensity_mean", "intensity_min", "intensity_max"]
    ours, theirs = copamin.objects("a", **given), measure.regionprops_table(labels, i, wanted)

    assert copamin.evaluate("parts(a)", **given) == labels.max() > 3
    np.testing.assert_array_equal(ours["part"], theirs["label"])
    np.testing.assert_allclose(ours["size"], measure.regionprops_table(labels, None, ["area"], spacing=spacing)["area"])
    for axis, name in enumerate("zyx"[-len(shape) :]):
        np.testing.assert_allclose(ours[name], theirs[f"centroid-{axis}"])
        np.testing.assert_array_equal(ours[f"{name}min"], theirs[f"bbox-{axis}"])
        np.testing.assert_array_equal(ours[f"{name}max"] + 1, theirs[f"bbox-{axis + len(shape)}"])
    for column, image, other in [
        ("volume", "partVolume(a)", "num_pixels"),
        ("mean", "partMean(i, a)", "intensity_mean"),
        ("min", "partMin(i, a)", "intensity_min"),
        ("max", "partMax(i, a)", "intensity_max"),
    ]:
        np.testing.assert_allclose(ours[column], theirs[other], rtol=1e-5)
        np.testing.assert_allclose(copamin.evaluate(image, **given), np.r_[0, theirs[other]][labels], rtol=1e-5)
    dense = random.random(shape) < 0.75
    np.testing.assert_array_equal(
        copamin.evaluate("fillHoles(a)", **given | {"a": dense}), ndimage.binary_fill_holes(dense)
    )


@pytest.mark.parametrize(("dtype", "step"), [(np.uint8, 1), (np.uint16, 257)])
def test_a_colour_is_measured_in_8_bit_steps(dtype, step):
    picture = np.random.default_rng(2).integers(0, 256, (30, 70, 3))
    found = copamin.evaluate('colour(m, "#FF8000", 120)', m=copamin.Colour((picture * step).astype(dtype)))
    np.testing.assert_array_equal(found, np.linalg.norm(picture - [255, 128, 0], axis=-1) <= 120)


def test_objects_are_measured_on_the_image_and_take_no_stray_keyword():
    mask = np.eye(3, dtype=bool)
    assert copamin.objects("a", a=mask, i=mask * 7.0)["mean"].tolist() == [7]
    with pytest.raises(copamin.Error, match="minsize"):
        copamin.objects("a", a=mask, minsize=5)


def test_a_print_may_have_the_name_of_a_parameter():
    with pytest.warns(copamin.CopaminWarning, match="two columns"):
        assert copamin.sweep('print "n" n .*. 2', {"n": "1,2"})[1] == {"n": 2, "n_": 4, "error": None}
