# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only one feature needs, and how to install each on this system.

The doctor uses it when nothing else loads, so it imports only the standard library.
"""

import importlib
import os
import shlex
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path
from typing import Any


@dataclass(frozen=True)
class Package:
    """Its name for each installer that has it."""

    apt: str | None = None
    conda: str | None = None
    pip: str | None = None


PACKAGES = {
    "SoapySDR": Package("python3-soapysdr", "soapysdr"),
    "cloudpickle": Package("python3-cloudpickle", "cloudpickle", "cloudpickle"),
    "distributed": Package("python3-distributed", "distributed", "distributed"),
    "h5py": Package("python3-h5py", "h5py", "h5py"),
    "sigmf": Package(pip="sigmf"),
    "zfec": Package("python3-zfec", pip="zfec"),
    "zmq": Package("python3-zmq", "pyzmq", "pyzmq"),
    "zstandard": Package("python3-zstandard", "zstandard", "zstandard"),
}


def conda_prefix() -> Path | None:
    """The conda environment of this Python, also from a virtual environment on top of it."""
    prefix = Path(sys.base_prefix)
    return prefix if (prefix / "conda-meta").is_dir() else None


def _conda_tool() -> str:
    """The one that the user's shell is set up for, or else the fastest, as in the launcher."""
    for variable in ("MAMBA_EXE", "CONDA_EXE"):
        if path := os.environ.get(variable):
            return Path(path).stem
    return next(filter(shutil.which, ("mamba", "micromamba")), "conda")


def _is_active(prefix: Path) -> bool:
    active = "CONDA_DEFAULT_ENV" in os.environ and os.environ.get("CONDA_PREFIX")
    return bool(active and Path(active).resolve() == prefix.resolve())


def cure(package: Package) -> str:
    """The command that installs it where this Python looks."""
    if prefix := conda_prefix():
        if package.conda:
            target = "" if _is_active(prefix) else f" -p {shlex.quote(str(prefix))}"
            return f"{_conda_tool()} install -c conda-forge {package.conda}{target}"
    elif package.apt and shutil.which("apt-get"):
        return f"apt-get install {package.apt}"
    if package.pip:
        return f"{shlex.quote(sys.executable)} -m pip install {package.pip}"
    return f"install {package.conda or package.apt} with your system's package manager"


def require(module: str, feature: str) -> Any:
    """Imports one of PACKAGES, or says that `feature` needs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise OSError(f"{feature} needs {module}: {cure(PACKAGES[module])}") from None
