# SPDX-License-Identifier: GPL-3.0-or-later
"""How the launcher chooses and fills a conda environment. `check conda` uses the real tools."""

import shutil

import pytest

# As the real ones, it creates only what is absent and installs only into what is there.
CONDA = """#!/bin/sh
echo "${0##*/} $*" >>"$LOG"; echo solving; cat >/dev/null
[ -z "$CONDA_FAILS" ] || exit 1
prefix=$3
if [ -d "$prefix/conda-meta" ]; then [ "$1" = install ]; else [ "$1" = create ]; fi || exit 1
mkdir -p "$prefix/conda-meta" "$prefix/etc/conda/activate.d"
echo 'export ACTIVATED=yes$NEVER_SET; echo chatter' >"$prefix/etc/conda/activate.d/script.sh"
shift 8
for spec; do : >"$prefix/conda-meta/${spec%%[<>=]*}-1.0-h0_0.json"; done
"""
SHOW = "import os, built; print(os.getenv('CONDA_PREFIX'), os.getenv('ACTIVATED'))"


@pytest.fixture
def machine(checkout, tmp_path):
    checkout.root = checkout.root.rename(tmp_path / "checkout")
    (tmp_path / "numpy.py").write_text("__version__ = '1.2.3'")
    (tmp_path / "pip.py").write_text("import sys; print('pip', *sys.argv[1:])")
    plain = checkout.environment
    checkout.environment = lambda **more: plain(
        PYTHONPATH=str(tmp_path), HOME=str(tmp_path), **more
    )
    return checkout


def add_tool(folder, name):
    (folder / name).write_text(CONDA)
    (folder / name).chmod(0o755)
    return str(folder / name)


def make_environment(folder, *packages):
    (folder / "conda-meta").mkdir(parents=True)
    for name in packages:
        (folder / f"conda-meta/{name}-1.0-h0_0.json").touch()
    return str(folder)


def leave_debian(machine, system="fedora"):
    if system == "fedora":
        (machine.tools / "apt-get").unlink()
    else:
        machine.release.write_text('ID=ubuntu\nVERSION_ID="22.04"')


@pytest.mark.parametrize(
    ("system", "tool"), [("fedora", "conda"), ("fedora", "mamba"), ("jammy", "micromamba")]
)
def test_other_systems_get_an_environment_of_their_own(machine, system, tool):
    leave_debian(machine, system)
    add_tool(machine.tools, tool)
    prefix = machine.root / "build-conda/environment"
    status, output, errors = machine.run("python", "-c", SHOW)
    assert (status, output) == (0, f"first\n{prefix} yes\n")
    assert "numpy==1.2.3 zfec" in errors
    assert machine.run("send", stdin="payload")[:2] == (7, f"['send'] {machine.tools} payload\n")
    (call,) = machine.log.read_text().splitlines()
    assert call.startswith(
        f"{tool} create --prefix {prefix} --override-channels --channel conda-forge "
    )
    assert {"pyzmq", "gnuradio-grc"} < set(call.split())


def test_the_environment_of_a_path_with_a_space_is_in_the_cache(machine, tmp_path):
    leave_debian(machine)
    add_tool(machine.tools, "micromamba")
    machine.root = machine.root.rename(tmp_path / "a checkout")
    prefix = machine.run("python", "-c", SHOW)[1].split()[1]
    assert prefix.startswith(f"{tmp_path}/.cache/gr-voronoi/")
    assert prefix.endswith("a_checkout")


def test_a_moved_checkout_gets_a_new_environment(machine, tmp_path):
    leave_debian(machine)
    add_tool(machine.tools, "micromamba")
    machine.run("setup")
    machine.root = machine.root.rename(tmp_path / "moved")
    assert machine.run("setup")[0] == 0
    assert machine.log.read_text().count(" create ") == 2


@pytest.mark.parametrize("system", ["fedora", "jammy"])
def test_without_conda_one_line_says_what_to_install(machine, system):
    leave_debian(machine, system)
    (machine.root / "CMakeLists.txt").write_text("message(FATAL_ERROR 'no GNU Radio')")
    status, output, errors = machine.run("demo")
    assert (status, output, errors.count("\n")) == (1, "", 1)
    assert "micromamba" in errors


def test_a_checkout_built_with_the_systems_packages_stays_with_them(machine, tmp_path):
    (tmp_path / "numpy.py").unlink()
    leave_debian(machine)
    assert machine.run("setup")[0] == 0
    add_tool(machine.tools, "conda")
    assert machine.run("python", "-c", SHOW) == (0, "first\nNone None\n", "")


def test_an_active_environment_gets_only_what_it_lacks_from_the_shells_tool(machine, tmp_path):
    add_tool(machine.tools, "mamba")
    machine.missing.write_text("cmake\n")
    active = {
        "CONDA_PREFIX": make_environment(tmp_path / "radio", "gnuradio-core", "pybind11-abi"),
        "CONDA_DEFAULT_ENV": "base",
        "CONDA_EXE": add_tool(tmp_path, "conda"),
    }
    assert machine.run("setup", **active)[0] == 0
    assert machine.run("setup", **active) == (0, "", "")
    (call,) = machine.log.read_text().splitlines()
    assert call.startswith(f"conda install --prefix {tmp_path}/radio ")
    assert "pybind11" in call.split()
    assert "gnuradio" not in call
    assert not (machine.root / "build").exists()


def test_a_base_environment_without_gnuradio_is_left_alone(machine, tmp_path):
    add_tool(machine.tools, "conda")
    machine.missing.write_text("cmake\n")
    base = make_environment(tmp_path / "miniforge")
    assert machine.run("setup", CONDA_PREFIX=base, CONDA_DEFAULT_ENV="base")[0] == 0
    assert {line.split()[0] for line in machine.log.read_text().splitlines()} == {"apt-get"}


def test_an_update_of_gnuradio_builds_everything_again(machine, tmp_path):
    add_tool(machine.tools, "conda")
    prefix = make_environment(tmp_path / "radio")
    machine.run("setup", CONDA_PREFIX=prefix)
    record = tmp_path / "radio/conda-meta/gnuradio-core-1.0-h0_0.json"
    record.rename(record.with_name("gnuradio-core-1.0-h0_1.json"))
    status, _, errors = machine.run("setup", CONDA_PREFIX=prefix)
    assert status == 0
    assert "compiling" in errors


@pytest.mark.parametrize("trouble", ["no tool", "it fails"])
def test_a_failed_install_gives_the_command_to_run_by_hand(machine, tmp_path, trouble):
    if trouble == "it fails":
        add_tool(machine.tools, "conda")
    prefix = make_environment(tmp_path / "radio")
    status, _, errors = machine.run("demo", CONDA_PREFIX=prefix, CONDA_FAILS="1")
    assert status == 1
    assert f"run: conda install --prefix {prefix} " in errors.splitlines()[-1]
    assert r"cmake\>=3.20" in errors


def test_a_terminal_may_refuse(machine):
    leave_debian(machine)
    add_tool(machine.tools, "micromamba")
    assert machine.run_on_terminal("n\n")[0] == 1
    assert machine.log.read_text() == ""


def test_a_slow_check_gets_its_arguments(machine):
    script = machine.root / "tools/slow/show"
    script.write_text('#!/bin/sh\nprintf "<%s>" "$@"\n')
    shutil.copymode(machine.root / "gr-voronoi", script)
    assert machine.run("check", "show", "a b", "c")[:2] == (0, "<a b><c>")
