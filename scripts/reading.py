"""What the comparisons of planes and of frames share: every sample as copamin reads it, and the tally."""

import argparse
import collections
import itertools
import random
import subprocess
import tempfile
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
import tifffile

Array = np.typing.NDArray[Any]
#: Writes a file into a folder, reads it back, and gives what is wrong, if anything.
Trial = Callable[[random.Random, Path], str | None]


class RefusedError(Exception):
    """copamin gave an error or a warning."""


def read(path: Path, times: int, channels: int) -> Array:
    """Along time, channel, slice, y and x."""
    with tempfile.TemporaryDirectory() as folder:
        parts = list(itertools.product(range(times), range(channels)))
        saves = "".join(f'save "{folder}/{t}_{c}.tif" channel(frame(m, {t}), {c})\n' for t, c in parts)
        text = f'load m = "{path}"\n{saves}'
        run = subprocess.run(["copamin", "check", "-"], input=text, text=True, capture_output=True, check=False)
        if run.returncode != 0 or "warning" in run.stderr:
            raise RefusedError(run.stderr.strip())
        volumes = np.array([tifffile.imread(f"{folder}/{t}_{c}.tif") for t, c in parts])
    return volumes.reshape(times, channels, -1, *volumes.shape[-2:])


def tally(description: str | None, trials: Iterable[tuple[str, Trial]]) -> int:
    """Runs each trial under the name of its kind, and gives the exit code."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--seed", type=int, default=1)
    dice, counts = random.Random(parser.parse_args().seed), collections.Counter[tuple[str, str]]()
    warnings.simplefilter("ignore")
    for kind, trial in trials:
        with tempfile.TemporaryDirectory() as folder:
            try:
                fault = trial(dice, Path(folder))
            except RefusedError as error:
                fault = str(error)
        counts[kind, "MISREAD" if fault else "read"] += 1
        if fault:
            print(f"{kind}: {fault}")
    for (kind, outcome), count in sorted(counts.items()):
        print(f"{count:5} of {kind}: {outcome}")
    return int(any(outcome != "read" for _, outcome in counts))
