"""The examples of each of the manual's Python pages, run as one script."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]


@pytest.mark.parametrize("page", ["docs/guides/python.md", "docs/reference/python.md"])
def test_the_examples_print_what_the_manual_says(tmp_path, page):
    script = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    # With -c, Dask's workers have no script that they would run again.
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", script, re.MULTILINE)
    assert len(promised) > 10 and run.stdout.splitlines() == promised
