# SPDX-License-Identifier: GPL-3.0-or-later
"""An install in a private prefix, and the doctor on each way that one breaks."""

import os
import shutil
import subprocess
from pathlib import Path

import pytest

from gnuradio.voronoi import _native

BUILD = Path(_native.__file__).parents[3]
pytestmark = pytest.mark.skipif(
    not (BUILD / "cmake_install.cmake").exists(), reason="needs a build tree"
)


class Install:
    def __init__(self, prefix):
        self.prefix = prefix
        # Naming the component keeps the manifest of the user's own install.
        command = [shutil.which("cmake"), "--install", BUILD, "--component", "Unspecified"]
        self.log = self.shell('"$@"', *command, "--prefix", prefix).stdout
        self.settings = [line for line in self.log.splitlines() if line.startswith("export ")]
        (self.package,) = prefix.glob("lib/*/*/gnuradio/voronoi")
        (self.native,) = self.package.glob("_native.*.so")

    def shell(self, script, *arguments):
        return subprocess.run(
            ["sh", "-c", script, "sh", *arguments],
            env={"PATH": os.defpath, "HOME": str(self.prefix.parent)},
            cwd=self.prefix.parent,
            capture_output=True,
            text=True,
            timeout=300,
        )

    def with_settings(self, command):
        return self.shell("\n".join([*self.settings, command]))


@pytest.fixture
def install(tmp_path):
    return Install(tmp_path / "it's a prefix")


def test_the_printed_settings_are_what_a_private_prefix_lacks(install):
    variables = [line.split()[1].partition("=")[0] for line in install.settings]
    assert variables[:2] == ["PYTHONPATH", "GRC_BLOCKS_PATH"]
    command = install.prefix / "bin/gr-voronoi"
    assert install.shell('"$1" --version', command).stdout == f"gr-voronoi {_native.version}\n"

    before = install.shell('"$1" doctor', command)
    assert before.returncode == 1
    assert all(f"cure: {line}\n" in before.stdout for line in install.settings)

    after = install.with_settings("gr-voronoi doctor")
    assert after.returncode == 0, after.stdout
    assert "a frame crosses" in after.stdout
    assert str(install.prefix) in install.shell('ldd "$1"', install.native).stdout


def lose_the_library(install):
    for path in install.prefix.glob("lib*/**/libgnuradio-voronoi.so*"):
        path.unlink()


def upgrade_python(install):
    install.native.rename(install.package / "_native.cpython-36m.so")


def failing_with(code):
    def replace_native(install):
        install.native.unlink()
        (install.package / "_native.py").write_text(code)

    return replace_native


def replace_numpy(install):
    (install.package.parents[1] / "numpy.py").write_text(
        "raise ImportError('numpy.core.multiarray failed to import')"
    )


def lose_a_package(install):
    (install.package.parents[1] / "soundfile.py").write_text("raise ImportError('hidden')")


def shadow_the_module(install):
    other = install.prefix / "old/gnuradio/voronoi"
    other.mkdir(parents=True)
    (other / "__init__.py").touch()
    install.settings.append(f'PYTHONPATH="{install.prefix}/old:$PYTHONPATH"')


WRONG_PYBIND = """raise ImportError('type "mapper" referenced unknown base type "gr::block"')"""
WRONG_PROCESSOR = """
import resource, signal
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
signal.raise_signal(signal.SIGILL)
"""


@pytest.mark.parametrize(
    ("damage", "cure"),
    [
        (lose_the_library, "own library is gone"),
        (upgrade_python, "another version of Python"),
        (failing_with(WRONG_PYBIND), "another pybind11"),
        (failing_with(WRONG_PROCESSOR), "-march"),
        (replace_numpy, "pip uninstall numpy"),
        (lose_a_package, "soundfile"),
        (shadow_the_module, "old/gnuradio/voronoi"),
    ],
)
def test_the_doctor_names_the_cure_without_the_module(install, damage, cure):
    damage(install)
    result = install.with_settings("gr-voronoi doctor")
    assert result.returncode == 1
    assert cure in result.stdout.partition("cure: ")[2].splitlines()[0]


def test_a_missing_optional_package_is_only_a_note(install):
    (install.package.parents[1] / "zfec.py").write_text("raise ImportError('hidden')")
    result = install.with_settings("gr-voronoi doctor")
    assert result.returncode == 0
    note, cure = result.stdout.partition("note  parity")[2].splitlines()[:2]
    assert note.endswith("hidden")
    assert "zfec" in cure


def test_other_commands_point_to_the_doctor(install):
    lose_the_library(install)
    result = install.with_settings("gr-voronoi schemes")
    assert result.returncode == 1
    assert result.stderr.endswith("run gr-voronoi doctor\n")
