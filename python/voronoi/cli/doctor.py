# SPDX-License-Identifier: GPL-3.0-or-later
"""Diagnoses an install and gives the cures.

It also runs when the module cannot be imported, so all that it imports needs only the standard
library. Everything that may crash is tried in a child process, in the user's own environment.
"""

import argparse
import json
import os
import shlex
import shutil
import signal
import subprocess
import sys
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from ..common.notes import printable
from ..common.optional import NEEDED, PACKAGES, Package, conda_prefix
from ..common.optional import cure as installing
from .standard_streams import guarded

PACKAGE = Path(__file__).resolve().parents[1]
IN_CHECKOUT = (PACKAGE / "bindings").is_dir()
_BLOCKS = "grc" if IN_CHECKOUT else "share/gnuradio/grc/blocks"
# Windows has one folder less above the package, and conda keeps its prefix in "Library" there.
_TOP = PACKAGE.parents[1 if IN_CHECKOUT else 3 if os.name == "nt" else 4]
PREFIX = _TOP / "Library" if (_TOP / "Library" / _BLOCKS).is_dir() else _TOP
BLOCKS = PREFIX / _BLOCKS
PATIENCE_SECONDS = 120

REBUILD = "delete the build folder, then build and install again"
RESTORE_NUMPY = f"GNU Radio needs its own NumPy: {sys.executable} -m pip uninstall numpy"

_FEATURES = {"zfec": "parity", "h5py": "reading MATLAB 7.3 and HDF5 files"}

_FIND_MODULE = """
import importlib.util
spec = importlib.util.find_spec("gnuradio.voronoi")
print(spec and spec.origin or "")
"""

_RUN_LINK = """
import random
from gnuradio import blocks, gr, voronoi
scheme = voronoi.scheme("leech-72-hybrid")
sent = list(random.randbytes(scheme.payload_bytes))
graph, sink = gr.top_block(), blocks.vector_sink_b()
link = voronoi.transmitter(scheme), voronoi.awgn_channel(30), voronoi.receiver(scheme)
graph.connect(blocks.vector_source_b(sent), *link, sink)
graph.run()
assert list(sink.data()) == sent, "a frame came back wrong"
print(voronoi.instruction_set())
"""

_FIND_RADIOS = """
import json
from gnuradio.voronoi.endpoints.soapy import drivers
found = [dict(device) for device in drivers.import_soapy().Device.enumerate()]
devices = [f"soapy:driver={d.get('driver')} ({d.get('label', 'no label')})" for d in found]
cures = [drivers.driver_cure(driver) for driver in ("all", "hackrf")]
print("\\n" + json.dumps([drivers.installed_drivers(), devices, cures]))
"""

# Companion's own answer, since its rules differ from release to release.
_BLOCK_FOLDERS = """
import os
from gnuradio import gr
from gnuradio.grc.core.Config import Config
try:
    config = Config(version=gr.version(), prefs=gr.prefs(), install_prefix=gr.prefix())
except TypeError:
    config = Config(version=gr.version(), prefs=gr.prefs())
print(os.pathsep.join(config.block_paths))
"""


@dataclass(frozen=True)
class Finding:
    text: str
    cure: str = ""
    fatal: bool = True  # for one with a cure: False if everything works all the same


@dataclass(frozen=True)
class Trial:
    status: int
    output: str  # the last line of each stream
    error: str
    blames_numpy: bool = False


def _try(code: str, python: str = sys.executable, **environment: str) -> Trial:
    try:
        child = subprocess.run(
            [python, "-Bc", f"import sys; sys.path[0] or sys.path.pop(0)\n{code}"],
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            errors="replace",
            timeout=PATIENCE_SECONDS,
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        return Trial(1, "", getattr(error, "strerror", None) or "it did not finish")
    output, errors = (text.strip().rpartition("\n")[2] for text in (child.stdout, child.stderr))
    if child.returncode < 0:
        errors = signal.strsignal(-child.returncode) or errors
    # GNU Radio answers a failed import with another, so the cause may be far from the last line.
    blames_numpy = any(sign in child.stderr for sign in ("numpy.core", "_ARRAY_API", "NumPy"))
    return Trial(child.returncode, output, errors, blames_numpy)


def _export(variable: str, folder: Path) -> str:
    return f'export {variable}={shlex.quote(str(folder))}"${{{variable}:+:${variable}}}"'


def _check_gnuradio() -> Finding:
    trial = _try("from gnuradio import gr; print(gr.version())")
    if trial.status == 0:
        return Finding(f"{sys.executable} imports GNU Radio {trial.output}")
    if trial.blames_numpy:
        cure = RESTORE_NUMPY
    else:
        command = installing(Package("gnuradio", "gnuradio"))
        cure = (
            f"get GNU Radio 3.10 ({command}) and use its Python; "
            "a virtual environment needs --system-site-packages"
        )
    return Finding(f"{sys.executable} cannot import GNU Radio: {trial.error}", cure)


def _check_module(python: str) -> Finding:
    origin = _try(_FIND_MODULE, python).output
    if not origin:
        cure = "./gr-voronoi setup" if IN_CHECKOUT else _export("PYTHONPATH", PACKAGE.parents[1])
        return Finding(f"{python} does not find the module", cure)
    found = Path(origin).resolve().parent
    if found != PACKAGE:
        return Finding(f"{python} finds another copy of the module first", f"uninstall {found}")
    return Finding(f"{python} finds the module in {found}")


def _is_this_python(python: str) -> bool:
    """A virtual environment's is a link to the same file, but from another folder."""
    return Path(python).parent == Path(sys.executable).parent and Path(python).samefile(
        sys.executable
    )


def _companion_python() -> str | None:
    """The interpreter that Companion and grcc start with, if it is not this one."""
    if conda_prefix():  # a grcc on the PATH may belong to another GNU Radio
        grcc = shutil.which("grcc", path=Path(sys.base_prefix, "bin"))
    else:
        grcc = shutil.which("grcc")
    if not grcc:
        return None
    with open(grcc, errors="replace") as script:
        words = script.readline().removeprefix("#!").split()
    python = shutil.which(words[-1]) if words and "python" in words[-1] else None
    return python if python and not _is_this_python(python) else None


def _cure_for(failure: Trial) -> str:
    if failure.status == -signal.SIGILL:
        if _try(_RUN_LINK, GR_VORONOI_ISA="plain").status == 0:
            return "export GR_VORONOI_ISA=plain"
        return f"it was compiled for another processor; with no -march in CXXFLAGS, {REBUILD}"
    if "unknown base type" in failure.error:
        return (
            "it was built with another pybind11 or compiler than GNU Radio was; remove any other "
            f"pybind11 (pip uninstall pybind11), {REBUILD}"
        )
    library, missing, _ = failure.error.rpartition(": cannot open shared object")
    if missing and "voronoi" in library:
        return f"the module's own library is gone; {REBUILD}"
    if missing or "undefined symbol" in failure.error:
        return f"GNU Radio or a library has changed since the build; {REBUILD}"
    if "_native'" in failure.error:
        return f"it is not built, or built for another version of Python; {REBUILD}"
    return RESTORE_NUMPY if failure.blames_numpy else REBUILD


def _check_link() -> Finding:
    trial = _try(_RUN_LINK)
    if trial.status == 0:
        return Finding(f"a frame crosses a Leech link, on the instruction set {trial.output}")
    return Finding(f"the module does not run: {trial.error}", _cure_for(trial))


def _check_radios() -> Iterator[Finding]:
    trial = _try(_FIND_RADIOS)
    try:
        drivers, devices, (every, example) = json.loads(trial.output)
    except ValueError:
        cure = f"{installing(PACKAGES['SoapySDR'])}, and remove any driver that the error names"
        yield Finding(f"radios cannot be used: {trial.error}", cure, fatal=False)
        return
    if not drivers:
        cure = f"{every}, or only your radio's, as in {example}"
        yield Finding("no SoapySDR driver is installed, so no radio can be used", cure, fatal=False)
        return
    yield Finding(f"SoapySDR has the drivers {', '.join(drivers)}")
    for device in devices:
        yield Finding(f"there is a radio at {device}")
    if not devices:
        cure = f"plug it in; if its driver is not among those, {every}"
        yield Finding("these drivers find no radio", cure, fatal=False)


def _check_libraries() -> Iterator[Finding]:
    for module in (*NEEDED, *_FEATURES):
        if (trial := _try(f"import {module}{'.special' * (module == 'scipy')}")).status != 0:
            cure = RESTORE_NUMPY if trial.blames_numpy else installing((NEEDED | PACKAGES)[module])
            lost = _FEATURES.get(module, "gr-voronoi")
            yield Finding(f"{lost} needs {module}: {trial.error}", cure, module in NEEDED)


def _check_blocks() -> Finding:
    if not any(BLOCKS.glob("voronoi*.block.yml")):
        return Finding(f"Companion's blocks are missing from {BLOCKS}", "install again")
    if (trial := _try(_BLOCK_FOLDERS)).status != 0:
        cure = installing(Package("gnuradio", "gnuradio-grc"))
        return Finding(f"Companion cannot be used: {trial.error}", cure, fatal=False)
    if BLOCKS in (Path(name).resolve() for name in trial.output.split(os.pathsep) if name):
        return Finding(f"Companion finds the blocks in {BLOCKS}")
    return Finding("Companion does not find the blocks", _export("GRC_BLOCKS_PATH", BLOCKS))


def _check_path() -> Iterator[Finding]:
    if not IN_CHECKOUT and not shutil.which("gr-voronoi"):
        yield Finding("gr-voronoi is not on the PATH", _export("PATH", PREFIX / "bin"), fatal=False)
    python = shutil.which("python3")
    if python and _try("import gnuradio.gr", python).status != 0:
        yield Finding(
            f"scripts from grcc start with {python}, which cannot import GNU Radio",
            f"run them as {sys.executable} SCRIPT",
            fatal=False,
        )


def _findings(runs_link: bool) -> Iterator[Finding]:
    yield (gnuradio := _check_gnuradio())
    if gnuradio.cure:
        return
    yield from (lacking := list(_check_libraries()) if runs_link else [])
    yield (module := _check_module(sys.executable))
    if not module.cure:
        if runs_link and not any(finding.fatal for finding in lacking):
            yield (link := _check_link())
            if not link.cure:
                yield from _check_radios()
        if python := _companion_python():
            yield _check_module(python)
    yield _check_blocks()
    yield from _check_path()


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--settings", action="store_true", help="print only the shell lines that are still needed"
    )


def run(args: argparse.Namespace) -> int:
    if args.settings:
        lines = [f.cure for f in _findings(runs_link=False) if f.cure.startswith("export ")]
        if lines:
            print("# gr-voronoi needs these lines, for example in ~/.profile:", *lines, sep="\n")
        return 0
    healthy = True
    for finding in _findings(runs_link=True):
        label = "ok" if not finding.cure else "FAULT" if finding.fatal else "note"
        print(f"{label:6}{printable(finding.text)}", flush=True)
        if finding.cure:
            print(f"      cure: {finding.cure}")
        healthy = healthy and label != "FAULT"
    return 0 if healthy else 1


def main(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser("gr-voronoi doctor")
    add_arguments(parser)
    return guarded(lambda: run(parser.parse_args(arguments)))
