"""`gr-voronoi send` and `receive`, over recordings, ZeroMQ and a SoapySDR radio."""

import contextlib
import os
import signal
import socket
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import zmq
from modem_helpers import modulate, random_bytes, wait_until, with_noise

from gnuradio import gr, voronoi, zeromq
from gnuradio.voronoi.cli.main import main

DATA = random_bytes(100_000)
RADIO = "soapy:driver=voronoi_loopback,air=air --rate 1e6"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(os.path.abspath, sys.path)))
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(DATA)


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


def command(line):
    return main(line.split())


@contextlib.contextmanager
def process(line):
    arguments = [sys.executable, "-m", "gnuradio.voronoi", *line.split()]
    with subprocess.Popen(arguments, stderr=subprocess.PIPE, text=True) as child:
        try:
            yield child
        finally:
            child.kill()


def outcome(child):
    errors = child.communicate(timeout=120)[1]
    return child.returncode, errors


@pytest.mark.parametrize("name", ["x.cf32", "x.cs16", "x.sigmf-meta"])
def test_through_a_recording(name, capsys):
    if "sigmf" in name:
        pytest.importorskip("sigmf")
    assert command(f"send sent --to {name} --scheme leech-96-reliable --sps 3") == 0
    assert command(f"receive --from {name} --out got --sps 3") == 0
    assert Path("got").read_bytes() == DATA
    sent, received = capsys.readouterr().out.splitlines()
    assert sent.startswith("sent 100000 bytes in 4 frames")
    assert received == sent.replace("sent", "received")


def test_missing_frames_fail_and_a_repeat_fills_them(capsys):
    command("send sent --to x.cf32 --repeat 2")
    frames = np.fromfile("x.cf32", np.complex64).reshape(10, -1)
    frames[[0, 3, 4, 6], 30_000:] = 0
    frames[:5].tofile("once.cf32")
    frames.tofile("twice.cf32")
    assert command("receive --from once.cf32 --out got") == 1
    assert "3 of 5 frames are missing: 0, 3-4" in capsys.readouterr().err
    assert not Path("got").exists()
    assert Path("got.partial").read_bytes()[30_000:60_000] == DATA[30_000:60_000]
    assert command("receive --from twice.cf32 --out got") == 0
    assert Path("got").read_bytes() == DATA


def test_the_cause_of_a_failure_is_told(capsys):
    with_noise(modulate(DATA[:9], "trellis-7-reliable"), 10).tofile("x.cf32")
    assert command("receive --from x.cf32 --out got") == 1
    assert "too low for trellis-7-reliable" in capsys.readouterr().err
    assert command("receive --from x.cf32 --out got --sps 4") == 1
    assert "no signal" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["sent", "x.cf32"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("send absent --to x.cf32", "absent"),
        ("send . --to x.cf32", "not a regular file"),
        ("send sent --to x.wav", ".cf32"),
        ("send sent --to absent/x.cf32", "absent"),
        ("send sent --to x.cf32 --scheme nonsense", "no scheme"),
        ("send sent --to x.cf32 --repeat 0", "at least once"),
        ("send sent --to x.cf32 --gain 3", "only for radios"),
        ("send old.cf32 --to ./old.cf32", "both"),
        ("send sent --to soapy:driver=voronoi_loopback", "--rate and --frequency"),
        ("send sent --to ipc://absent/socket", "cannot use"),
        ("send sent --to ipc://socket --timeout 0.2", "nobody took"),
        ("receive --from ipc://socket --out got --timeout 0.2", "no frame came"),
        ("receive --from absent.cf32 --out got", "absent.cf32"),
        ("receive --from old.cf32 --out old.cf32", "both"),
        ("receive --from old.cf32 --out .", "not a regular file"),
        ("receive --from old.cf32 --out absent/got", "absent"),
        ("receive --from old.cf32 --out got --sps 0", "samples per symbol"),
        ("receive --from old.cf32 --out got --timeout nan", "timeout"),
    ],
)
def test_mistakes_get_one_line_and_touch_nothing(line, cause, capsys):
    Path("old.cf32").write_bytes(b"precious")
    assert command(line) != 0
    (message,) = capsys.readouterr().err.splitlines()
    assert cause in message
    assert set(os.listdir()) - {"socket"} == {"sent", "old.cf32"}
    assert Path("old.cf32").read_bytes() == b"precious"


def test_a_full_disk_is_an_error(capsys):
    Path("x.cf32").symlink_to("/dev/full")
    assert command("send sent --to x.cf32") == 1
    assert "No space left" in capsys.readouterr().err


def test_zeromq_between_two_processes(address):
    with process(f"send sent --to {address}") as sender:
        assert command(f"receive --from {address} --out got") == 0
        assert outcome(sender) == (0, "")
    assert Path("got").read_bytes() == DATA


def test_the_stock_zeromq_source_hears_send(address):
    modem = voronoi.modem_rx()
    graph = gr.top_block()
    graph.connect(zeromq.pull_source(gr.sizeof_gr_complex, 1, address), modem)
    graph.start()
    try:
        assert command(f"send sent --to {address}") == 0
        wait_until(lambda: modem.status().frames_received == 5)
    finally:
        graph.stop()
        graph.wait()


def test_ctrl_c_keeps_what_arrived(address):
    command("send sent --to x.cf32")
    with zmq.Context() as context, context.socket(zmq.PUSH) as push:
        push.bind(address)
        push.linger, push.sndtimeo = 0, 60_000
        with process(f"receive --from {address} --out got") as receiver:
            push.send(np.fromfile("x.cf32", np.complex64).reshape(5, -1)[:2].tobytes())
            partial = Path("got.partial")
            wait_until(lambda: partial.exists() and partial.stat().st_size > 40_000)
            receiver.send_signal(signal.SIGINT)
            status, errors = outcome(receiver)
    assert status == 1
    assert "missing: 2-4" in errors
    assert partial.read_bytes()[:40_000] == DATA[:40_000]


def test_ctrl_c_ends_a_sender_whose_peer_has_stopped_reading(address):
    with zmq.Context() as context, context.socket(zmq.PULL) as pull:
        pull.rcvhwm = 1
        pull.connect(address)
        with process(f"send sent --to {address} --repeat 100000 --timeout inf") as sender:
            assert pull.poll(60_000)
            sender.send_signal(signal.SIGINT)
            assert outcome(sender) == (130, "gr-voronoi: interrupted\n")


@pytest.mark.usefixtures("soapy_driver")
def test_through_a_soapy_radio():
    with process(f"receive --from {RADIO} --frequency 915.008e6 --gain 20 --out got") as receiver:
        with process(f"send sent --to {RADIO} --frequency 915e6 --gain 10") as sender:
            assert outcome(sender)[0] == 0
        assert outcome(receiver)[0] == 0
    assert Path("got").read_bytes() == DATA

    for settings, cause in [("--gain 45", "clipping"), ("--gain 61", "its gain is from")]:
        line = f"receive --from {RADIO} --frequency 915e6 {settings} --out no --timeout 2"
        with process(line) as receiver:
            status, errors = outcome(receiver)
        assert status == 1
        assert cause in errors
