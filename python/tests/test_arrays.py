"""Arrays of every type and order, against SciPy."""

import copamin
import nibabel
import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

STORAGES = {
    "C": np.ascontiguousarray,
    "Fortran": np.asfortranarray,
    "transposed": lambda array: np.ascontiguousarray(array.swapaxes(0, 1)).swapaxes(0, 1),
    "reversed": lambda array: np.flip(np.flip(array).copy()),
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
}


def cases(count=25):
    for seed in range(count):
        random = np.random.default_rng(seed)
        shape = tuple(random.permutation(random.integers(2, [[90, 9], [70, 6, 6]][seed % 2])))
        adjacency = ["full", "face"][seed // 2 % 2]
        yield random, shape, adjacency, ndimage.generate_binary_structure(len(shape), 3 if adjacency == "full" else 1)


def classes_by_scipy(image, structure):
    """Regions of one value, split by the classes of their neighbours until nothing changes."""
    regions, values = np.zeros(image.shape, int), []
    for value in np.unique(image):
        parts, count = ndimage.label(image == value, structure)
        regions[parts > 0] = parts[parts > 0] + len(values) - 1
        values += [value] * count
    around = [set() for _ in values]
    for step in np.argwhere(structure) - 1:
        shifted = ndimage.shift(regions, step, order=0, cval=-1)
        for own, other in zip(regions.ravel().tolist(), shifted.ravel().tolist(), strict=True):
            around[own] |= {other} - {own, -1}
    classes = values
    while True:
        keys = [(classes[own], frozenset(classes[other] for other in near)) for own, near in enumerate(around)]
        if len(set(keys)) == len(set(classes)):
            numbers = {}
            return np.reshape([numbers.setdefault(keys[own], len(numbers)) for own in regions.flat], image.shape)
        numbers = {}
        classes = [numbers.setdefault(key, len(numbers)) for key in keys]


@pytest.mark.parametrize("storage", STORAGES)
def test_evaluate_agrees_with_scipy(storage):
    for random, shape, adjacency, structure in cases():
        a, i = random.random(shape) < 0.4, random.normal(size=shape)
        a.flat[0], spacing = True, random.uniform(0.3, 3, len(shape))
        given = {"a": STORAGES[storage](a), "i": STORAGES[storage](i), "spacing": spacing, "adjacency": adjacency}
        seeds = a & ndimage.binary_dilation(i > 1, structure)
        expected = ndimage.binary_propagation(seeds, structure, mask=a)
        np.testing.assert_array_equal(copamin.evaluate("touch(a, i >. 1)", **given), expected, strict=True)
        np.testing.assert_array_equal(copamin.evaluate("lcc(a)", **given), ndimage.label(a, structure)[0])
        distances = ndimage.distance_transform_edt(~a, spacing)
        np.testing.assert_allclose(copamin.evaluate("pdt(a)", **given), distances, rtol=1e-5)
        assert copamin.evaluate("avg(i, a)", **given) == pytest.approx(i[a].mean(), abs=1e-6)


@pytest.mark.parametrize("storage", STORAGES)
def test_minimise_agrees_with_scipy(storage):
    for random, shape, adjacency, structure in cases():
        image = random.integers(0, random.integers(2, 4), shape)
        minimal = copamin.minimise(STORAGES[storage](image), adjacency=adjacency)
        np.testing.assert_array_equal(minimal.labels, classes_by_scipy(image, structure))


@pytest.mark.parametrize("dtype", "u1 u2 u4 u8 i1 i2 i4 i8 f2 f4 f8 >i2 >f8 longdouble".split())
def test_every_type_has_its_values(dtype):
    image = np.array([[0, 1, 100], [7, 7, 2]], dtype)
    np.testing.assert_array_equal(copamin.evaluate("i", i=image), image.astype("f4"), strict=True)
    assert copamin.minimise(image).atoms == [["v0"], ["v1"], ["v100"], ["v7"], ["v2"]]


def test_wide_values_are_not_rounded():
    assert copamin.evaluate("i >. limit", i=[2**40, 2**40 + 1], limit=2**40).tolist() == [False, True]
    with pytest.raises(copamin.Error, match="2\\^53"):
        copamin.minimise(np.array([[2**60, 1]]))


@pytest.mark.parametrize("shape", [(1, 3, 4), (3, 1, 4), (3, 4, 1), (1, 3, 4, 1)])
def test_an_axis_of_length_one_is_no_border(shape):
    border = copamin.evaluate("border", a=np.ones(shape, bool))
    assert border.shape == shape and border.sum() == 10


def test_colours_are_declared_and_never_guessed():
    flag = np.zeros((2, 4, 3), np.uint8)
    flag[:, :1, 0] = 255
    assert copamin.minimise(flag).labels.shape == (2, 4, 3)
    for declared in [copamin.Colour(flag), Image.fromarray(flag), Image.fromarray(flag).quantize()]:
        assert copamin.minimise(declared).atoms == [["cFF0000"], ["c000000"]]
        np.testing.assert_array_equal(copamin.evaluate("rgb(red(c), green(c), blue(c))", c=declared), flag)
    assert len(copamin.minimise(np.array([[1, 255, 0]], np.uint8).view(bool))) == 2


@pytest.mark.parametrize("shape", [(5, 6, 7), (5, 6), (5, 6, 1), (5, 6, 7, 1)])
def test_nifti_has_the_axes_and_the_spacing_of_nibabel(tmp_path, shape):
    mask = np.random.default_rng(1).random(shape) < 0.1
    scan = nibabel.Nifti1Image(mask.astype("i2"), np.diag([0.5, 2, 3, 1]))
    scan.to_filename(path := tmp_path / "scan.nii.gz")
    expected = ndimage.distance_transform_edt(~mask, [0.5, 2, 3, 1][: len(shape)])
    for source in [scan, nibabel.load(path), path]:
        np.testing.assert_allclose(copamin.evaluate("pdt(a & (i >. 0))", a=mask, i=source), expected, rtol=1e-5)
        assert copamin.evaluate("x", i=source).reshape(shape)[3].min() == 3
    found = copamin.check(f'load s = "{path}" load t = "absent" save "d" pdt(intensity(t) >. 0)', t=mask)
    np.testing.assert_allclose(found["d"], expected, rtol=1e-5)
    np.testing.assert_array_equal(copamin.minimise(path).labels.squeeze(), copamin.minimise(scan).labels.squeeze())


def test_a_picture_has_rows_and_columns(tmp_path):
    picture = np.random.default_rng(2).integers(0, 3, (5, 8), np.uint8)
    Image.fromarray(picture).save(path := tmp_path / "picture.png")
    np.testing.assert_array_equal(copamin.minimise(path).labels, copamin.minimise(picture).labels)
    found = copamin.check(f'load p = "{path}" save "d" pdt(intensity(p) >. 0)', spacing=(2, 3))
    np.testing.assert_allclose(found["d"], ndimage.distance_transform_edt(picture == 0, (2, 3)), rtol=1e-5)
