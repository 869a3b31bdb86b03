"""A checker answers as the functions do, whatever it was asked before."""

import pickle

import copamin
import nibabel
import numpy as np
import pytest
from PIL import Image


@pytest.mark.filterwarnings("ignore:.*`r`")
@pytest.mark.parametrize("memory", [None, 0, 3000])
def test_it_gives_what_the_functions_give(memory):
    random = np.random.default_rng(0)
    given = {"a": random.random((7, 9)) < 0.4, "i": random.normal(size=(7, 9)), "spacing": (2, 0.5), "r": 1}
    checker = copamin.Checker(memory=memory, **given)
    for text in ["touch(a, i >. r)", "pdt(a)", "i >=. max(i)", "volume(N touch(a, i >. r))", "lcc(a)"] * 2:
        for more in [{}, {"r": 0}, {"adjacency": "face"}, {"spacing": 3}, {"a": ~given["a"]}]:
            np.testing.assert_array_equal(checker.evaluate(text, **more), copamin.evaluate(text, **given | more))
    text = 'load i = "absent" print "n" volume(intensity(i) >. r)'
    assert checker.check(text) == pickle.loads(pickle.dumps(checker)).check(text) == {"n": (given["i"] > 1).sum()}


def test_neither_its_arrays_nor_its_answers_can_be_changed_from_outside():
    scan = np.array([[1, 2, 3]], np.float32)
    checker = copamin.Checker(i=scan)
    scan[:] = 0
    checker.evaluate("i + i")[:] = 0
    assert checker.evaluate("i + i").tolist() == [[2, 4, 6]]


def test_a_file_that_has_changed_is_read_again(tmp_path):
    path = tmp_path / "p.pgm"
    by_name, by_text = copamin.Checker(i=path), copamin.Checker()
    for grey in range(20):
        Image.new("L", (2, 2), grey).save(path)
        assert by_name.evaluate("max(i)") == grey
        assert by_text.check(f'load p = "{path}" print "top" max(red(p))') == {"top": grey}
    path.unlink()
    with pytest.raises(copamin.Error, match="cannot read"):
        by_name.evaluate("max(i)")


def test_a_kept_value_warns_again():
    checker = copamin.Checker(np.eye(3, dtype=int))
    for _ in range(2):
        with pytest.warns(copamin.CopaminWarning, match="the closest is"):
            assert checker.evaluate('volume(N ap("v7"))') == 0


def test_a_misspelt_load_is_not_passed_over(tmp_path):
    Image.new("L", (2, 2)).save(path := tmp_path / "p.png")
    with pytest.warns(copamin.CopaminWarning, match="no `load scna`"):
        copamin.Checker(scna=np.eye(2)).check(f'load scan = "{path}" print "n" volume(tt)')


def test_a_nifti_file_in_a_specification_turns_its_arrays(tmp_path):
    mask = np.random.default_rng(1).random((3, 4, 5)) < 0.5
    nibabel.Nifti1Image(mask.astype("u1"), np.eye(4)).to_filename(path := tmp_path / "s.nii")
    checker = copamin.Checker(t=mask)
    text = f'load s = "{path}" load t = "" save "both" (red(s) >. 0) & (red(t) >. 0)'
    np.testing.assert_array_equal(checker.check(text)["both"], mask)
    np.testing.assert_array_equal(checker.evaluate("t"), mask)


def test_a_call_may_replace_its_arrays_with_others_of_any_shape():
    assert copamin.Checker(i=np.ones((1, 2))).evaluate("max(x)", i=np.ones((2, 6))) == 5
    assert copamin.Checker(np.ones((1, 2))).evaluate('volume(ap("v1"))', model=np.ones((2, 6))) == 12
    assert copamin.Checker(a=np.eye(2)).evaluate('volume(ap("v1"))', model=np.ones((2, 2))) == 4


def test_no_keyword_is_passed_over_in_silence():
    with pytest.raises(copamin.Error, match="when the checker is made"):
        copamin.Checker().evaluate("1", memory=5)
    assert copamin.check('let r = 1 print "r" r', r=2) == {"r": 2}
    with pytest.warns(copamin.CopaminWarning, match="neither defines nor uses a number `s`"):
        copamin.check('let r = 1 print "r" r', s=2)


def test_a_photograph_has_the_same_answers_without_a_palette():
    photograph = np.random.default_rng(0).integers(0, 256, (90, 90, 3), np.uint8)
    checker = copamin.Checker(c=copamin.Colour(photograph))
    for limit in [100, 200]:
        assert checker.evaluate("volume(red(c) >. limit)", limit=limit) == (photograph[..., 0] > limit).sum()
