# SPDX-License-Identifier: GPL-3.0-or-later
"""The launcher, on a tiny CMake project and with stand-ins for apt, sudo and pip."""

import shutil

import pytest


def test_arguments_input_directory_and_status_pass_through_the_first_set_up(checkout):
    checkout.missing.write_text("libhwy-dev\ngnuradio\npython3-pytest\n")
    status, output, errors = checkout.run("send", "a b", "$HOME", stdin="payload")
    assert (status, output) == (7, f"['send', 'a b', '$HOME'] {checkout.tools} payload\n")
    assert "missing: gnuradio libhwy-dev\n" in errors
    assert "unpacking" in errors
    assert "compiling" in errors
    assert checkout.log.read_text().endswith("--no-install-recommends gnuradio libhwy-dev\n")
    assert "sudo" not in checkout.log.read_text()


def test_later_runs_are_silent_and_rebuild_only_what_changed(checkout):
    assert checkout.run("python", "-Bc", "import built")[:2] == (0, "first\n")
    assert checkout.run("python", "-Bc", "import built") == (0, "first\n", "")
    (checkout.root / "source.py").write_text("print('second')")
    _, output, errors = checkout.run("python", "-Bc", "import built")
    assert output == "second\n"
    assert "configuring" not in errors
    assert checkout.log.read_text() == ""


def test_a_failed_build_runs_nothing(checkout):
    checkout.run("setup")
    (checkout.root / "source.py").unlink()
    status, output, errors = checkout.run("demo")
    assert (status, output) == (1, "")
    assert "the build failed" in errors


def test_a_moved_checkout_is_configured_again(checkout):
    checkout.run("setup")
    checkout.root = checkout.root.rename(checkout.root.with_name("moved"))
    assert checkout.run("python", "-c", "import built")[:2] == (0, "first\n")


def test_runs_at_the_same_time_install_and_build_once(checkout):
    checkout.missing.write_text("cmake\n")
    processes = [checkout.start("python", "-c", "import built") for _ in range(3)]
    outputs, errors = zip(*(p.communicate(timeout=120) for p in processes), strict=True)
    assert outputs == ("first\n",) * 3
    assert "".join(errors).count("compiling") == 1
    assert checkout.log.read_text().count(" install ") == 1


def test_sudo_never_waits_for_a_password_without_a_terminal(checkout):
    checkout.missing.write_text("cmake\n")
    assert checkout.run("setup", USER_ID="1000")[0] == 0
    assert checkout.log.read_text().count("sudo -n\n") == 2


@pytest.mark.parametrize("trouble", ["no sudo", "apt fails"])
def test_a_failed_install_gives_the_command_to_run_by_hand(checkout, trouble):
    checkout.missing.write_text("cmake\n")
    if trouble == "no sudo":
        (checkout.tools / "sudo").unlink()
    status, _, errors = checkout.run("demo", USER_ID="1000", APT_FAILS="1")
    assert status == 1
    assert "as root: apt-get install --no-install-recommends cmake\n" in errors


@pytest.mark.parametrize(("answer", "agrees"), [("\n", True), ("y\n", True), ("no\n", False)])
def test_a_terminal_is_asked_first(checkout, answer, agrees):
    checkout.missing.write_text("cmake\n")
    status, screen = checkout.run_on_terminal(answer, USER_ID="1000")
    assert screen.index("missing: cmake") < screen.index("[Y/n]")
    assert (status == 0) == agrees
    assert ("sudo env" in checkout.log.read_text()) == agrees


def test_other_systems_get_a_list(checkout):
    (checkout.tools / "apt-get").unlink()
    assert checkout.run("python", "-c", "import built")[:2] == (0, "first\n")
    shutil.rmtree(checkout.root / "build")
    (checkout.tools / "cmake").unlink()
    status, _, errors = checkout.run("demo")
    assert status == 1
    assert "Highway" in errors
    assert "fpylll" not in errors


def test_companion_gets_its_toolkit_and_the_blocks(checkout):
    checkout.missing.write_text("gir1.2-gtk-3.0\n")
    _, output, _ = checkout.run("companion", "my link.grc", GRC_BLOCKS_PATH="/other")
    assert output == f"{checkout.root}/grc:/other\nmy link.grc\n"
    assert "gir1.2-gtk-3.0" in checkout.log.read_text()


def test_pip_runs_once_in_the_build_tree_and_must_keep_numpy(checkout, tmp_path):
    with (checkout.root / "tools/packages.txt").open("a") as rows:
        rows.write("extras pip sigmf>=1.2 SigMF\n")
    (tmp_path / "numpy.py").write_text("__version__ = '1.2.3'")
    (tmp_path / "pip.py").write_text("import sys; print('pip', sys.prefix, *sys.argv[1:])")
    _, _, errors = checkout.run("setup", "extras", PYTHONPATH=str(tmp_path))
    assert f"pip {checkout.root}/build/venv install --quiet numpy==1.2.3 sigmf" in errors
    assert checkout.run("setup", "extras", PYTHONPATH=str(tmp_path)) == (0, "", "")


def test_an_unknown_group_is_refused(checkout):
    status, _, errors = checkout.run("setup", "extra")
    assert status == 1
    assert "no group 'extra'" in errors


@pytest.mark.parametrize(
    ("release", "is_old"),
    [
        ('ID=debian\nVERSION_ID="11"', True),
        ('ID=ubuntu\nVERSION_ID="22.04"', True),
        ('ID=linuxmint\nVERSION_ID="21.3"\nUBUNTU_CODENAME=jammy', True),
        ('ID=debian\nVERSION_ID="13"', False),
        ("ID=debian", False),
        ('ID=ubuntu\nVERSION_ID="24.04"\nUBUNTU_CODENAME=noble', False),
    ],
)
def test_an_old_release_is_refused_before_anything_is_installed(checkout, release, is_old):
    checkout.release.write_text(release)
    checkout.missing.write_text("cmake\n")
    status, _, errors = checkout.run("setup")
    assert (status, "Debian 12 and 13" in errors) == (int(is_old), is_old)
    assert (checkout.log.read_text() == "") == is_old
