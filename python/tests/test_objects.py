"""An object answers as its file does, with the same warnings."""

import io
import warnings
from pathlib import Path

import copamin
import nibabel
import numpy as np
import pytest
import SimpleITK as sitk
from PIL import Image

PLACED = Path(__file__).parents[2] / "tests/data/placed"
FAR = "max(pdt((x =. 0) & ((y =. 0) & (z =. 0))))"
TEXT = f'load m = "none" print "far" {FAR} save "i" intensity(m) print "top" volume(intensity(m) >=. 0.3)'


def reply(model, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        answers = copamin.check(TEXT, model, **options)
    values = {name: np.asarray(value).tolist() for name, value in answers.items()}
    return values, [str(warning.message) for warning in caught], copamin.minimise(model).atoms


@pytest.mark.parametrize("mode", ["1", "L", "P", "LA", "RGB", "I;16", "F"])
def test_a_pillow_image(tmp_path, mode):
    picture = Image.fromarray(np.arange(0, 240, 20, dtype="u1").reshape(3, 4)).convert(mode)
    picture.save(path := tmp_path / "p.tif", dpi=(254, 127))
    assert reply(Image.open(path)) == reply(path)
    assert reply(Image.open(path), spacing="um")[0]["far"] == pytest.approx(500)


def test_a_picture_in_a_format_of_pillows_own_or_with_more_pages(tmp_path):
    Image.new("L", (2, 2), 7).save(path := tmp_path / "p.tga")
    assert copamin.evaluate("max(i)", i=Image.open(path)) == 7
    with pytest.warns(copamin.CopaminWarning, match="only page 0"):
        assert copamin.evaluate("volume(tt)", Image.open(PLACED / "imagej.tif")) == 42


def test_a_jpeg_keeps_its_dpi_from_a_file_from_bytes_and_in_a_checker():
    path = PLACED / "dpi.jpg"
    for picture in [Image.open(path), Image.open(io.BytesIO(path.read_bytes()))]:
        with pytest.warns(copamin.CopaminWarning, match='spacing="pixels"'):
            assert copamin.Checker(picture).evaluate(FAR) == pytest.approx(0.5)
        assert copamin.evaluate(FAR, picture, spacing="pixels") == 5


@pytest.mark.parametrize("kind", [nibabel.Nifti1Image, nibabel.Nifti2Image, nibabel.Nifti1Pair])
def test_a_nibabel_image_keeps_its_scaling_and_its_place(tmp_path, kind):
    affine = np.array([[0, -2, 0, 5], [0.5, 0, 0, 6], [0, 0, 3, 7], [0, 0, 0, 1]])
    image = kind(np.arange(24, dtype="i2").reshape(2, 3, 4), affine, kind.header_class(endianness=">"))
    image.set_data_dtype("i2")
    image.header.set_slope_inter(0.1, 0)
    image.to_filename(path := tmp_path / ("s.hdr" if kind is nibabel.Nifti1Pair else "s.nii"))
    assert reply(nibabel.load(path)) == reply(path)
    shifted = nibabel.Nifti1Image(np.ones((2, 3, 4), "u1"), affine + np.eye(4, k=3))
    with pytest.warns(copamin.CopaminWarning, match="the origin is"):
        copamin.evaluate(
            "volume(a)",
            nibabel.load(path),
            a=nibabel.Nifti1Image(np.ones((2, 3, 4), bool), shifted.affine, shifted.header),
        )


def test_a_simpleitk_image_keeps_its_spacing():
    for name in ["mins.nrrd", "flat.mhd"]:
        assert reply(sitk.ReadImage(PLACED / name)) == reply(PLACED / name)


def test_frames_and_channels_of_objects():
    for scan in [PLACED / "times.nii", nibabel.load(PLACED / "times.nii"), sitk.ReadImage(PLACED / "times.nii")]:
        assert copamin.evaluate("max(intensity(frame(m, 1)))", m=scan) == 46
    assert copamin.evaluate("volume(channel(m, 1) >. 0)", m=sitk.ReadImage(PLACED / "layers.seg.nrrd")) == 3


def test_a_mask_is_never_dropped():
    masked = np.ma.array([[1.0, 2.0]], mask=[[True, False]])

    class Lazy:
        def __array__(self, dtype=None, copy=None):
            return masked

    class Beside:
        mask = masked.mask

        def __array__(self, dtype=None, copy=None):
            return masked.data

    for source in [masked, Lazy(), Beside(), list(masked), nibabel.Nifti1Image(masked, np.eye(4))]:
        with pytest.raises(copamin.Error, match="masked values"):
            copamin.evaluate("max(i)", i=source)
