# SPDX-License-Identifier: GPL-3.0-or-later
"""How the build follows the installed GNU Radio and the active conda environment."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from gnuradio.gr import gr_python
from gnuradio.voronoi import _native

CMAKE = Path(__file__).resolve().parents[2] / "cmake"


def configure(folder, body, **environment):
    (folder / "CMakeLists.txt").write_text(
        f"cmake_minimum_required(VERSION 3.20)\nproject(tiny NONE)\n{body}"
    )
    clean = {name: value for name, value in os.environ.items() if "CONDA" not in name}
    result = subprocess.run(
        ["cmake", "-S", folder, "-B", folder / "build", "-G", "Ninja"],
        env=clean | environment,
        capture_output=True,
        text=True,
    )
    return result.returncode, " ".join(result.stderr.split())


def test_our_bindings_have_the_key_of_gnuradios():
    ours, theirs = (
        set(re.findall(rb"__pybind11_internals_v\w+__", Path(module.__file__).read_bytes()))
        for module in (_native, gr_python)
    )
    assert len(ours) == 1
    assert ours == theirs


def definitions_for(folder, key, versions):
    (folder / "module.so").write_bytes(b"\x7fELF\0other text\0" + key.encode() + b"\0")
    (folder / "pybind11/detail").mkdir(parents=True)
    (folder / "pybind11/detail/internals.h").write_text(
        "".join(f"#        define PYBIND11_INTERNALS_VERSION {number}\n" for number in versions)
    )
    return configure(
        folder,
        f'include("{CMAKE}/PybindAbi.cmake")\n'
        f'pybind_definitions_like("{folder}/module.so" "{folder}" found)\nmessage("${{found}}")',
    )


@pytest.mark.parametrize(
    ("version", "platform", "offered"),
    [(4, "_gcc_libstdcpp_cxxabi1017", [5, 4]), (11, "", [11]), (5, "_libcpp", [5, 4])],
)
def test_any_key_gives_definitions_that_make_it(tmp_path, version, platform, offered):
    assert definitions_for(tmp_path, f"__pybind11_internals_v{version}{platform}__", offered) == (
        0,
        f'PYBIND11_INTERNALS_VERSION={version};PYBIND11_COMPILER_TYPE="{platform}";'
        'PYBIND11_STDLIB="";PYBIND11_BUILD_ABI=""',
    )


def test_a_pybind11_with_another_layout_is_refused_before_anything_is_compiled(tmp_path):
    status, errors = definitions_for(tmp_path, "__pybind11_internals_v11__", [5, 4])
    assert status == 1
    assert re.search("another pybind11: it has ABI version 11, .* has 5 or 4", errors)


def test_bindings_that_cannot_be_imported_fail_the_build(tmp_path):
    def check(module):
        command = [sys.executable, CMAKE / "check_import.py", module]
        return subprocess.run(command, capture_output=True, text=True)

    assert check(_native.__file__).returncode == 0
    binary = Path(_native.__file__).read_bytes()
    other = tmp_path / Path(_native.__file__).name
    other.write_bytes(binary.replace(b"__pybind11_internals_v", b"__pybind11_internals_w"))
    result = check(other)
    assert result.returncode == 1
    assert re.search("do not fit the GNU Radio .* unknown base type", result.stderr)


FIND = f"""include("{CMAKE}/CondaEnvironment.cmake")
find_package(Gnuradio QUIET NO_CMAKE_SYSTEM_PATH NO_SYSTEM_ENVIRONMENT_PATH)
message("<${{Gnuradio_DIR}}> <${{CMAKE_INSTALL_PREFIX}}>")"""


def make_environment(prefix, with_gnuradio=True):
    (prefix / "conda-meta").mkdir(parents=True)
    if with_gnuradio:
        (prefix / "lib/cmake/gnuradio").mkdir(parents=True)
        (prefix / "lib/cmake/gnuradio/GnuradioConfig.cmake").touch()
    return str(prefix)


def test_cmake_uses_the_active_environment_and_never_mixes_two(tmp_path):
    first, second = make_environment(tmp_path / "first"), make_environment(tmp_path / "second")
    found = configure(tmp_path, FIND, CONDA_PREFIX=first)
    assert found == (0, f"<{first}/lib/cmake/gnuradio> <{first}>")
    status, errors = configure(tmp_path, FIND, CONDA_PREFIX=second)
    assert status == 1
    assert "another build folder" in errors


@pytest.mark.parametrize(("name", "warns"), [("base", False), ("radio", True)])
def test_an_environment_without_gnuradio_is_not_installed_into(tmp_path, name, warns):
    prefix = make_environment(tmp_path / "empty", with_gnuradio=False)
    status, errors = configure(tmp_path, FIND, CONDA_PREFIX=prefix, CONDA_DEFAULT_ENV=name)
    assert (status, "has no GNU Radio" in errors) == (0, warns)
    assert errors.endswith("</usr/local>")
