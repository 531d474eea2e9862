# SPDX-License-Identifier: GPL-3.0-or-later
"""The file and the samples on standard input and output, and in named pipes."""

import os
import signal
import subprocess
from pathlib import Path
from subprocess import PIPE

import pytest
from flow import wait_until
from transfers import DATA, PROGRAM, command, file_to_send, finished, outcome, process, sent_samples  # noqa: F401


def piped(line, data):
    done = subprocess.run([*PROGRAM, *line.split()], input=data, capture_output=True, timeout=120)
    assert done.returncode == 0, done.stderr
    return done.stdout, done.stderr.decode()


@pytest.mark.parametrize("options", ["", "--format cu8", "--format wav"])
def test_nothing_but_data_is_on_standard_output(options):
    samples, said = piped(f"send - --to - {options}", DATA)
    assert "sent 100000 bytes" in said
    data, said = piped(f"receive --from - --out - {options}", samples)
    assert data == DATA
    assert "received 100000 bytes" in said
    assert os.listdir() == ["sent"]


@pytest.mark.parametrize(("name", "silence"), [("cu8", 128), ("cs8", 0), ("cs16", 0)])
def test_bare_samples_that_are_not_cf32_are_recognized(name, silence):
    command(f"send sent --to x.{name}")
    samples = bytes([silence]) * 65_440 + Path(f"x.{name}").read_bytes()
    data, said = piped("receive --out -", samples)
    assert data == DATA
    assert f"--format {name}" in said


def test_the_sender_ends_well_when_the_receiver_has_all():
    with process("send sent --to - --repeat 100000", stdout=PIPE) as sender:
        status, errors = finished("receive --out got", stdin=sender.stdout)
        assert status == 0 and all("note: locked" in line for line in errors.splitlines())
        sender.stdout.close()
        assert outcome(sender)[0] == 0
    assert Path("got").read_bytes() == DATA


def test_a_reader_that_leaves_early_is_a_failure():
    with process("send sent --to -", stdout=PIPE) as sender:
        sender.stdout.read(1000)
        sender.stdout.close()
        status, errors = outcome(sender)
    assert (status, "left before the end" in errors) == (1, True)


def test_a_pipe_that_stays_open_ends_with_the_file_or_the_timeout():
    samples = sent_samples().tobytes()
    for share, status, message in ((1, 0, ""), (0.5, 1, "missing: 2-4")):
        with process("receive --out got --timeout 2", stdin=PIPE, bufsize=0) as receiver:
            receiver.stdin.write(samples[: int(share * len(samples)) - 32_003])
            result = outcome(receiver)
        assert result[0] == status and message in result[1]
    assert "no frame came for 2 s" in result[1]


STALLED = [
    "receive --from fifo --out got",
    "receive --from - --out got",
    "receive --from sent.cf32 --out -",
    "send fifo --to x.cf32",
    "send - --to x.cf32",
    "send sent --to fifo",
    "send sent --to -",
]


@pytest.fixture
def stalled_ends(monkeypatch, tmp_path):
    monkeypatch.setenv("TMPDIR", str(tmp_path))
    os.mkfifo("fifo")
    sent_samples()
    return {"stdin": PIPE, "stdout": PIPE}


@pytest.mark.parametrize("line", STALLED)
def test_a_stalled_pipe_obeys_the_timeout(line, stalled_ends):
    status, errors = finished(f"{line} --timeout 0.5", **stalled_ends)
    (message,) = errors.splitlines()
    assert (status, "for 0.5 s" in message) == (1, True)
    if line.endswith("--out -"):
        assert Path(message.rpartition(" ")[2]).read_bytes() == DATA


@pytest.mark.parametrize("line", STALLED)
def test_one_ctrl_c_ends_the_wait_for_a_pipe(line, stalled_ends):
    with process(f"{line} --timeout inf", **stalled_ends) as child:
        waiting_in = Path(f"/proc/{child.pid}/stat")
        modules = Path(f"/proc/{child.pid}/maps")
        quiet = []

        def is_idle():
            quiet.append(
                "_native" in modules.read_text() and waiting_in.read_text().split()[2] == "S"
            )
            return sum(quiet[-100:]) >= 90

        wait_until(is_idle)
        child.send_signal(signal.SIGINT)
        status, errors = outcome(child)
    assert status in (1, 130)
    assert "interrupted" in errors and "Traceback" not in errors
