# SPDX-License-Identifier: GPL-3.0-or-later
"""What the commands do to files that are already there."""

import os
import signal
import stat
from pathlib import Path

import pytest
from flow import wait_until
from modem_helpers import noise
from transfers import DATA, command, file_to_send, finished, outcome, process, sent_samples  # noqa: F401

from gnuradio.voronoi.common.replacement import replacing
from gnuradio.voronoi.endpoints.recordings.reading import read_recording
from gnuradio.voronoi.endpoints.recordings.writing import RecordingWriter
from gnuradio.voronoi.lab import plots

SAMPLES = noise(1000, 0.01)


def old(name, permissions=0o644):
    Path(name).write_bytes(b"old")
    Path(name).chmod(permissions)


def mode(name):
    return stat.S_IMODE(os.stat(name).st_mode)


def contents():
    return {path.name: path.read_bytes() for path in Path().iterdir()}


def record(name):
    writer = RecordingWriter(Path(name), 1e6, None)
    writer.write(SAMPLES)
    writer.close()


@pytest.mark.parametrize("permissions", [0o600, 0o751])
def test_permissions_and_owner_stay(permissions):
    owner = (1234, 4321) if os.geteuid() == 0 else (os.geteuid(), os.getegid())
    for name in ("x.cf32", "got"):
        old(name, permissions)
        os.chown(name, *owner)
    assert command("send sent --to x.cf32") == command("receive --from x.cf32 --out got") == 0
    assert Path("got").read_bytes() == DATA
    for name in ("x.cf32", "got"):
        assert (mode(name), os.stat(name).st_uid, os.stat(name).st_gid) == (permissions, *owner)


def test_a_new_file_gets_the_usual_permissions():
    record("x.cf32")
    assert mode("x.cf32") == mode("sent")


def test_the_parts_of_a_private_file_are_private():
    sent_samples()[:150_000].tofile("half.cf32")
    for is_resumed in (True, False):
        if is_resumed:
            assert command("receive --from half.cf32 --out got") == 1
        old("got", 0o600)
        assert command("receive --from half.cf32 --out got") == 1
        for name in ("got.partial", "got.partial.log"):
            assert mode(name) == 0o600
            os.remove(name)


@pytest.mark.parametrize("names", [["x.wav"], ["x.sigmf-data", "x.sigmf-meta"]])
def test_an_interrupted_send_keeps_the_old_recording(names):
    for name in names:
        old(name, 0o600)
    before, draft = contents(), Path(f"{names[0]}.partial")
    with process(f"send sent --to {names[0]} --repeat 400") as sender:
        wait_until(lambda: draft.exists() and draft.stat().st_size)
        sender.send_signal(signal.SIGSTOP)
        assert mode(draft) == 0o600
        sender.send_signal(signal.SIGINT)
        sender.send_signal(signal.SIGCONT)
        assert outcome(sender)[0] == 130
    assert contents() == before


def test_a_send_that_runs_out_of_room_changes_nothing():
    resource = pytest.importorskip("resource")
    old("x.cf32")
    before = contents()
    status, errors = finished(
        "send sent --to x.cf32",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (2_000_000, 2_000_000)),
    )
    assert (status, "too large" in errors, contents()) == (1, True, before)


def test_what_cannot_fit_is_refused_before_a_sample_is_written(capsys):
    old("x.cs16")
    before = contents()
    assert command(f"send sent --to x.cs16 --repeat {10**12}") == 2
    assert "its disk has space for" in capsys.readouterr().err
    writer = RecordingWriter(Path("x.cs16"), None, None)
    writer.expect(1000)
    with pytest.raises(ValueError, match=r"x\.cs16 would take 4,000,000,000,000 MB"):
        writer.expect(10**18)
    writer.close(flush=False)
    assert contents() == before
    device = RecordingWriter(Path(os.devnull), None, None)
    device.expect(10**18)
    device.close()


def test_links_stay_links():
    old("x.cf32")
    os.link("x.cf32", "hard.cf32")
    os.symlink("x.cf32", "soft.cf32")
    os.symlink("new.cf32", "dangling.cf32")
    for name in ("soft.cf32", "dangling.cf32"):
        record(name)
        assert Path(name).is_symlink()
    assert Path("x.cf32").samefile("hard.cf32")
    assert set(contents().values()) == {DATA, SAMPLES.tobytes()}
    assert len(contents()) == 6


def test_a_file_that_is_open_already_is_written_in_place():
    with open("x", "w+b") as file:
        writer = RecordingWriter(Path(f"/dev/fd/{file.fileno()}"), None, None, "cf32")
        writer.write(SAMPLES)
        writer.close()
        assert file.read() == SAMPLES.tobytes()


def test_a_name_that_leaves_no_room_for_a_draft():
    name = "x" * 250 + ".cf32"
    for _ in range(2):
        record(name)
        assert contents() == {"sent": DATA, name: SAMPLES.tobytes()}
    assert next(read_recording(Path(name))).tobytes() == SAMPLES.tobytes()


def test_a_plot_that_fails_keeps_the_old_picture():
    figure = pytest.importorskip("matplotlib.figure").Figure()
    figure.text(0, 0, r"$\nonsense$")
    old("x.svg")
    before = contents()
    with pytest.raises(ValueError, match="nonsense"):
        plots.save(figure, "x.svg")
    assert contents() == before


def test_an_access_list_stays():
    # Version 2, and then the owner, user 1234, the group, the mask and the others.
    entries = "02000000 01000600ffffffff 02000400d2040000 04000000ffffffff"
    access = bytes.fromhex(entries + "10000400ffffffff 20000000ffffffff")
    old("x")
    try:
        os.setxattr("x", "system.posix_acl_access", access)
    except (OSError, AttributeError):
        pytest.skip("this file system has no access lists")
    with replacing("x") as draft:
        draft.write_text("new")
    assert os.getxattr("x", "system.posix_acl_access") == access
