"""Builds the package with maturin, and adds the eight commands to its wheel as native programs.

maturin puts either a module or programs into a wheel. So it runs once for each, and the programs are
then copied over. `make wheel` passes its options in MATURIN_PEP517_ARGS, which both runs read.
"""

import base64
import hashlib
import subprocess
import tempfile
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import maturin
from maturin import (
    build_editable,
    build_sdist,
    get_requires_for_build_editable,
    get_requires_for_build_sdist,
    get_requires_for_build_wheel,
    prepare_metadata_for_build_editable,
    prepare_metadata_for_build_wheel,
)

__all__ = [
    "build_editable",
    "build_sdist",
    "build_wheel",
    "get_requires_for_build_editable",
    "get_requires_for_build_sdist",
    "get_requires_for_build_wheel",
    "prepare_metadata_for_build_editable",
    "prepare_metadata_for_build_wheel",
]


def build_wheel(
    wheel_directory: str, config_settings: Mapping[str, Any] | None = None, metadata_directory: str | None = None
) -> str:
    with tempfile.TemporaryDirectory() as folder:
        module = Path(folder, maturin.build_wheel(folder, config_settings, metadata_directory))
        programs = Path(folder, "programs")
        command = ["maturin", "build", "--release", "--bindings", "bin", "--manifest-path", "Cargo.toml"]
        options = maturin.get_maturin_pep517_args(config_settings)
        # Unless the options say otherwise, it is a wheel for this machine alone, as the module's is.
        if "--compatibility" not in options:
            options = [*options, "--compatibility", "linux"]
        subprocess.run([*command, "--out", programs, *options], check=True)
        _merge(module, next(programs.glob("*.whl")), Path(wheel_directory, module.name))
    return module.name


def _merge(module: Path, programs: Path, merged: Path) -> None:
    with zipfile.ZipFile(module) as first, zipfile.ZipFile(programs) as second, zipfile.ZipFile(merged, "w") as out:
        [record] = [member for member in first.infolist() if member.filename.endswith(".dist-info/RECORD")]
        listing = first.read(record).decode()
        for member in second.infolist():
            if ".data/scripts/" in member.filename:
                out.writestr(member, content := second.read(member))
                digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
                listing = f"{member.filename},sha256={digest},{len(content)}\n{listing}"
        for member in first.infolist():
            out.writestr(member, listing if member is record else first.read(member))
