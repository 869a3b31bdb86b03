"""The examples of docs/python.md, run as one script."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_the_examples_print_what_the_manual_says(tmp_path):
    script = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(), re.DOTALL))
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    # With -c, Dask's workers have no script that they would run again.
    run = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    promised = re.findall(r"^ *print\(.*\)  # (.*)$", script, re.MULTILINE)
    assert len(promised) > 10 and run.stdout.splitlines() == promised
