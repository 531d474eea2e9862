# SPDX-License-Identifier: GPL-3.0-or-later
"""Packages that only one feature needs, and how to install each on this system."""

import importlib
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
    "h5py": Package("python3-h5py", "h5py", "h5py"),
    "sigmf": Package(pip="sigmf"),
    "soundfile": Package("python3-soundfile", "pysoundfile", "soundfile"),
    "zfec": Package("python3-zfec", pip="zfec"),
    "zmq": Package("python3-zmq", "pyzmq", "pyzmq"),
    "zstandard": Package("python3-zstandard", "zstandard", "zstandard"),
}


def cure(package: Package) -> str:
    """The command that installs it where this Python looks."""
    if (Path(sys.prefix) / "conda-meta").is_dir():
        if package.conda:
            return f"conda install -c conda-forge {package.conda}"
    elif package.apt and shutil.which("apt-get"):
        return f"apt-get install {package.apt}"
    if package.pip:
        return f"pip install {package.pip}"
    return f"install {package.conda or package.apt} with your system's package manager"


def require(module: str, feature: str) -> Any:
    """Imports one of PACKAGES, or says that `feature` needs it."""
    try:
        return importlib.import_module(module)
    except ImportError:
        raise OSError(f"{feature} needs {module}: {cure(PACKAGES[module])}") from None
