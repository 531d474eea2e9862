# SPDX-License-Identifier: GPL-3.0-or-later
"""Every import is declared wherever packages are listed, and an optional one costs one feature."""

import ast
import json
import re
import subprocess
import sys
from pathlib import Path

import h5py
import pytest
import yaml

from gnuradio.voronoi.common import optional
from gnuradio.voronoi.common.optional import Package

ROOT = Path(__file__).resolve().parents[2]
NEEDED = {
    "gnuradio": Package("gnuradio", "gnuradio-core"),
    "pmt": Package("gnuradio", "gnuradio-core"),
    "numpy": Package("python3-numpy", "numpy"),
    **optional.NEEDED,
}
WITH_DASK = {"cloudpickle": Package("python3-cloudpickle", "cloudpickle", "cloudpickle")}
PACKAGES = optional.PACKAGES | WITH_DASK
FOR_TESTS = {
    "PyQt5": Package("python3-pyqt5", "pyqt"),
    "RNS": Package(pip="rns"),
    "fpylll": Package("python3-fpylll", "fpylll"),
    "hypothesis": Package("python3-hypothesis", "hypothesis"),
    "optic": Package(pip="OptiCommPy"),
    "pytest": Package("python3-pytest", "pytest"),
    "sigmf": Package(pip="sigmf"),
    "yaml": Package("python3-yaml", "pyyaml"),
}


def imports_in(*folders):
    """The third-party modules of import statements, require() and importorskip()."""
    files = [path for folder in folders for path in (ROOT / folder).rglob("*") if path.is_file()]
    found = set()
    for path in files:
        if path.suffix != ".py" and not path.read_bytes().startswith(b"#!/usr/bin/env python"):
            continue
        text = path.read_text()
        found.update(re.findall(r'(?:optional\.require|importorskip)\(\s*"(\w+)', text))
        for node in ast.walk(ast.parse(text)):
            if isinstance(node, ast.Import):
                found.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                found.add(node.module.partition(".")[0])
    return found - sys.stdlib_module_names


def bare(requirement):
    return re.match(r"[\w.+-]+", requirement)[0]


def listed(installers, *groups):
    rows = (line.split() for line in (ROOT / "tools/packages.txt").read_text().splitlines())
    return {
        bare(row[2])
        for row in rows
        if row and row[0] != "#" and row[1] in installers.split() and row[0] in (groups or row[:1])
    }


def test_the_launcher_installs_every_import_with_apt_and_with_conda():
    known = NEEDED | PACKAGES
    # Only a flowgraph with a window imports PyQt, which GNU Radio's Qt blocks bring.
    assert imports_in("python", "apps") == {*known, "PyQt5"}
    others = ("examples", "tests", "tools")
    ours = {path.stem for folder in others for path in (ROOT / folder).rglob("*.py")}
    assert imports_in(*others) - ours <= set(known | FOR_TESTS)
    for module, package in (known | FOR_TESTS).items():
        groups = ["build"] if module in NEEDED else ["build", "extras"] * (module in PACKAGES)
        assert {package.apt, package.pip} & listed("apt pip apart", *groups), module
        assert {package.conda, package.pip} & listed("conda conda-pip pip apart", *groups), module


def test_the_environment_file_has_what_the_launcher_installs():
    environment = yaml.safe_load((ROOT / "environment.yml").read_text())
    *from_conda, from_pip = environment["dependencies"]
    assert environment["channels"] == ["conda-forge", "nodefaults"]
    assert set(map(bare, from_conda)) == listed("conda", "build", "companion")
    assert set(map(bare, from_pip["pip"])) == listed("conda-pip", "build")


def test_the_recipes_package_brings_what_the_launcher_installs_to_run():
    recipe = (ROOT / ".conda/recipe/meta.yaml").read_text()
    section = recipe.partition("  run:\n")[2].partition("\n\n")[0]
    named = set(re.findall(r'- (?:{{ pin_compatible\(")?([\w-]+)', section))
    imported = {package.conda for package in (NEEDED | PACKAGES).values()}
    assert named - {"python"} == imported & listed("conda", "build")


def test_pip_is_told_of_all_that_it_may_install():
    project = (ROOT / "pyproject.toml").read_text().partition("[project]")[2].partition("[tool.")[0]
    named = {bare(name) for row in re.findall(r"= (\[\".*\])", project) for name in json.loads(row)}
    assert named - {"version"} == {package.pip for package in (NEEDED | PACKAGES).values()} - {None}


# Each gives the package that it needs, and what its error says when it has that package.
FEATURES = {
    "send sent --to plain.cs16": (None, ""),
    "receive --from plain.cs16 --out got": (None, ""),
    "ber qam-64-hybrid --snr 20 --frames 1 --workers 1 --out results.jsonl": (None, ""),
    "send sent --to parity.cs16 --redundancy 20": ("zfec", ""),
    "rates qam-64-hybrid --sent empty.h5 --received empty.h5": ("h5py", "holds nothing"),
    "receive --from soapy:driver=absent --rate 1M --frequency 1M --out nothing": (
        "SoapySDR",
        "absent",
    ),
    "ber qam-64-hybrid --snr 20 --scheduler nonsense://": ("distributed", "no Dask scheduler"),
}
TRY_FEATURES = """
import contextlib, importlib, io, json, os, pkgutil, select, sys
hidden, commands = json.loads(sys.argv[1])
sys.modules.update(dict.fromkeys(hidden))
if "fcntl" in hidden:
    del select.poll, os.sched_getaffinity
from gnuradio import voronoi
from gnuradio.voronoi.cli.main import main
for module in pkgutil.walk_packages(voronoi.__path__, "gnuradio.voronoi."):
    if not module.name.endswith("__main__"):
        importlib.import_module(module.name)
results = []
for command in commands:
    with contextlib.redirect_stderr(io.StringIO()) as errors:
        results.append([main(command.split()), errors.getvalue()])
print("\\n" + json.dumps(results))
"""


def try_features(hidden, commands):
    command = [sys.executable, "-c", TRY_FEATURES, json.dumps([hidden, list(commands)])]
    result = subprocess.run(command, capture_output=True, text=True, timeout=600)
    assert result.returncode == 0, result.stderr
    return json.loads(result.stdout.splitlines()[-1])


@pytest.mark.parametrize("hidden", optional.PACKAGES)
def test_a_missing_package_disables_its_own_feature_alone(hidden, in_scratch_folder):
    Path("sent").write_bytes(b"a few bytes")
    h5py.File("empty.h5", "w").close()
    assert hidden in {needed for needed, _ in FEATURES.values()}
    results = try_features([hidden], FEATURES)
    for (command, (needed, sign)), (status, errors) in zip(FEATURES.items(), results, strict=True):
        if needed == hidden:
            assert status != 0, command
            assert errors.endswith(f" needs {hidden}: {optional.cure(PACKAGES[hidden])}\n")
        else:
            assert (status != 0) == bool(sign), errors
            assert sign in errors, command
            assert " needs " not in errors
    assert Path("got").read_bytes() == b"a few bytes"


def test_every_module_loads_without_what_only_unix_has():
    assert try_features([*PACKAGES, "fcntl", "termios", "resource", "pty", "grp"], []) == []


@pytest.fixture
def bare_system(tmp_path, monkeypatch):
    """A virtual environment on a Python in `tmp_path`, where that folder is the whole PATH."""
    monkeypatch.delenv("MAMBA_EXE", raising=False)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(sys, "prefix", "/a venv")
    monkeypatch.setattr(sys, "executable", "/a venv/python")
    return tmp_path


def test_the_cure_outside_conda_is_apt_or_else_this_pythons_pip(bare_system):
    assert optional.cure(NEEDED["zmq"]) == "'/a venv/python' -m pip install pyzmq"
    assert "soapysdr with your system's" in optional.cure(PACKAGES["SoapySDR"])
    (bare_system / "apt-get").touch(0o755)
    assert optional.cure(NEEDED["zmq"]) == "apt-get install python3-zmq"


def test_the_cure_in_conda_names_the_users_tool_and_never_apt(bare_system, monkeypatch):
    (bare_system / "conda-meta").mkdir()
    (bare_system / "apt-get").touch(0o755)
    zmq, arguments = NEEDED["zmq"], "install -c conda-forge pyzmq"
    assert optional.cure(zmq) == f"conda {arguments} -p {bare_system}"
    assert optional.cure(PACKAGES["zfec"]).endswith(" -m pip install zfec")
    (bare_system / "micromamba").touch(0o755)
    assert optional.cure(zmq) == f"micromamba {arguments} -p {bare_system}"
    monkeypatch.setenv("MAMBA_EXE", "/opt/miniforge/bin/mamba")
    assert optional.cure(zmq) == f"mamba {arguments} -p {bare_system}"
