"""The rows of `make bench` on volumes and objects, beside peers from PyPI.

docs/internals/performance.md gives the method.
"""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import cc3d
import copamin
import edt
import numpy as np
import SimpleITK as sitk
from scipy import ndimage
from skimage import measure

Job = Callable[[], Any]

ROUNDS = 7
CORES = os.cpu_count() or 1
TUMOUR = Path(__file__).resolve().parent.parent / "examples" / "tumour.imgql"
CUBE = np.ones((3, 3, 3), bool)


def race(jobs: list[Job], rounds: int = ROUNDS) -> list[float]:
    """The median seconds of each job. They take turns."""
    seconds: list[list[float]] = [[] for _ in jobs]
    for _ in range(rounds):
        for job, own in zip(jobs, seconds, strict=True):
            start = time.perf_counter()
            job()
            own.append(time.perf_counter() - start)
    return [statistics.median(own) for own in seconds]


def report(name: str, ours: Job, peers: dict[str, Job], factor: float, rounds: int = ROUNDS) -> None:
    own, *others = race([ours, *peers.values()], rounds)
    theirs, peer = min(zip(others, peers, strict=True))
    print(
        f"| {name} | {own * 1e3:.0f} ms | {peer} {theirs * 1e3:.0f} ms | {theirs / own:.1f}x faster "
        f"| {factor}x faster | {'met' if theirs / own >= factor else 'MISSED'} |"
    )


def ensure(agrees: Any, what: str) -> None:
    if not agrees:
        sys.exit(f"the answers differ: {what}")


def maurer(mask: sitk.Image) -> sitk.Image:
    return sitk.SignedMaurerDistanceMap(mask, insideIsPositive=False, squaredDistance=False, useImageSpacing=True)


def touch_by_scipy(a: Any, b: Any) -> Any:
    # The separable filter is SciPy's fastest dilation by a cube.
    parts, count = ndimage.label(a, CUBE)
    is_met = np.zeros(count + 1, bool)
    is_met[parts[ndimage.maximum_filter(b, 3)]] = True
    is_met[0] = False
    return is_met[parts]


def largest_by_cc3d(mask: Any) -> Any:
    return cc3d.largest_k(mask, k=1, connectivity=26) > 0


def distances(a: Any) -> None:
    image, outside = sitk.GetImageFromArray(a.view(np.uint8)), ~a
    peers = {"SimpleITK": lambda: maurer(image), "edt": lambda: edt.edt(outside, parallel=CORES)}
    theirs = sitk.GetArrayFromImage(maurer(image))
    ensure(np.allclose(copamin.evaluate("dt(a)", a=a), theirs, atol=1e-3), "dt")
    ensure(np.array_equal(copamin.evaluate("distleq(5, a)", a=a), theirs <= 5), "distleq")
    report("`dt(a)`", lambda: copamin.evaluate("dt(a)", a=a), peers, 3)
    report("`distleq(5, a)`", lambda: copamin.evaluate("distleq(5, a)", a=a), peers, 10)


def components(a: Any, b: Any) -> None:
    ensure(np.array_equal(copamin.evaluate("lcc(a)", a=a), ndimage.label(a, CUBE)[0]), "lcc")
    ensure(np.array_equal(copamin.evaluate("maxvol(a)", a=a), largest_by_cc3d(a)), "maxvol")
    ensure(np.array_equal(copamin.evaluate("touch(a, b)", a=a, b=b), touch_by_scipy(a, b)), "touch")
    report("`lcc(a)`", lambda: copamin.evaluate("lcc(a)", a=a), {"cc3d": lambda: cc3d.connected_components(a)}, 1)
    report("`maxvol(a)`", lambda: copamin.evaluate("maxvol(a)", a=a), {"cc3d": lambda: largest_by_cc3d(a)}, 1)
    report(
        "`touch(a, b)`", lambda: copamin.evaluate("touch(a, b)", a=a, b=b), {"SciPy": lambda: touch_by_scipy(a, b)}, 3
    )


def objects() -> None:
    """On a picture of about 70,000 blobs."""
    grey = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal((4096, 4096), np.float32), 2.1)
    a = grey > np.quantile(grey, 0.8)

    def dust() -> Any:
        return cc3d.dust(a, threshold=50, connectivity=8)

    def table() -> Any:
        wanted = ["area", "centroid", "bbox", "intensity_mean", "intensity_min", "intensity_max"]
        return measure.regionprops_table(measure.label(a), grey, wanted)

    ensure(np.array_equal(copamin.evaluate("partVolume(a) >=. 50", a=a), dust()), "partVolume")
    ours, theirs = copamin.objects("a", grey, a=a), table()
    for own, other in {"volume": "area", "x": "centroid-1", "ymin": "bbox-0", "mean": "intensity_mean"}.items():
        ensure(np.allclose(ours[own], theirs[other]), own)
    count = len(ours["part"])
    report(
        f"`partVolume(a) >=. 50`, {count} objects",
        lambda: copamin.evaluate("partVolume(a) >=. 50", a=a),
        {"cc3d": dust},
        3,
    )
    report("Their table", lambda: copamin.objects("a", grey, a=a), {"scikit-image": table}, 15, rounds=3)


def tumour(a: Any) -> None:
    image, command = sitk.GetImageFromArray(a.view(np.uint8)), ["copamin", "check", str(TUMOUR)]
    timed = ["copamin", "experiment", "time", "--record", "cost.json", "--", *command]
    own, theirs = race([lambda: subprocess.run(timed, check=True, capture_output=True), lambda: maurer(image)])
    megabytes = json.loads(Path("cost.json").read_text())["peak_bytes"] / 2**20
    found, truth = (sitk.GetArrayFromImage(sitk.ReadImage(name)) > 0 for name in ["tumour.nii.gz", "truth.nii.gz"])
    ensure(2 * (found & truth).sum() / (found.sum() + truth.sum()) > 0.9, "the tumour and the phantom's truth")
    print(
        f"| `check` tumour.imgql | {own * 1e3:.0f} ms, {megabytes:.0f} MB | one SimpleITK map {theirs * 1e3:.0f} ms "
        f"| {own / theirs:.2f}x | 3x, 400 MB | {'met' if own <= 3 * theirs and megabytes <= 400 else 'MISSED'} |"
    )


def main(only: str) -> None:
    if only in "volumes objects":
        objects()
    rows = [row for row in ["distances", "components", "tumour"] if only in f"volumes {row}"]
    if not rows:
        return
    draw = "copamin generate phantom --size 240 -o scan.nii.gz --truth truth.nii.gz"
    subprocess.run(draw.split(), check=True, capture_output=True)
    smooth = ndimage.gaussian_filter(np.random.default_rng(1).standard_normal((155, 240, 240), np.float32), 3)
    a, b = smooth > np.quantile(smooth, 0.9), smooth > np.quantile(smooth, 0.999)
    jobs = {"distances": lambda: distances(a), "components": lambda: components(a, b), "tumour": lambda: tumour(a)}
    for row in rows:
        jobs[row]()


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        main(sys.argv[1] if len(sys.argv) > 1 else "")
