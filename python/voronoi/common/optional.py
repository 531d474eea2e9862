# SPDX-License-Identifier: GPL-3.0-or-later
"""The packages that it imports, and how to install each on this system.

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


NEEDED = {
    "matplotlib": Package("python3-matplotlib", "matplotlib-base"),
    "rich": Package("python3-rich", "rich", "rich"),
    "scipy": Package("python3-scipy", "scipy"),
    "soundfile": Package("python3-soundfile", "pysoundfile", "soundfile"),
    "zmq": Package("python3-zmq", "pyzmq", "pyzmq"),
    "zstandard": Package("python3-zstandard", "zstandard", "zstandard"),
}
# Each serves one feature, and is large or missing from one of the installers.
PACKAGES = {
    "SoapySDR": Package("python3-soapysdr", "soapysdr"),
    "distributed": Package("python3-distributed", "distributed", "distributed"),
    "h5py": Package("python3-h5py", "h5py", "h5py"),
    "zfec": Package("python3-zfec", pip="zfec"),
}


def conda_prefix() -> Path | None:
    """The conda environment of this Python, also from a virtual environment on top of it."""
    prefix = Path(sys.base_prefix)
    return prefix if (prefix / "conda-meta").is_dir() else None


def cure(package: Package) -> str:
    """The command that installs it where this Python looks."""
    if prefix := conda_prefix():
        if package.conda:
            tool = os.environ.get("MAMBA_EXE") or shutil.which("micromamba") or "conda"
            target = shlex.quote(str(prefix))
            return f"{Path(tool).stem} install -c conda-forge {package.conda} -p {target}"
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
