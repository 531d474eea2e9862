# SPDX-License-Identifier: GPL-3.0-or-later
"""`gr-voronoi send` and `receive`, over recordings and ZeroMQ."""

import os
import signal
import socket
from pathlib import Path

import pytest
import zmq
from flow import wait_until
from modem_helpers import modulate, noise, with_noise
from transfers import DATA, TAIL_SAMPLES, command, file_to_send, outcome, process, sent_samples  # noqa: F401

from gnuradio import gr, voronoi, zeromq


@pytest.fixture
def address():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return f"tcp://127.0.0.1:{probe.getsockname()[1]}"


@pytest.mark.parametrize("name", ["x.cf32", "x.cs16", "x.cs8", "X.CU8", "x.wav", "x.sigmf-meta"])
def test_through_a_recording(name, capsys):
    assert command(f"send sent --to {name} --scheme leech-96-reliable --sps 3") == 0
    assert command(f"receive --from {name} --out got --sps 3") == 0
    assert Path("got").read_bytes() == DATA
    sent, received, profile = capsys.readouterr().out.splitlines()
    assert sent.startswith("sent 100000 bytes in 4 frames")
    assert received == sent.replace("sent", "received")
    assert profile.startswith("the profile was direct")


def test_missing_frames_fail_and_a_repeat_fills_them(capsys):
    frames = sent_samples("--repeat 2")[:-TAIL_SAMPLES].reshape(10, -1)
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
    with_noise(modulate(DATA[:20_000], "trellis-7-reliable"), 10).tofile("x.cf32")
    assert command("receive --from x.cf32 --out got") == 1
    assert "low SNR: the SNR is" in capsys.readouterr().err
    noise(50_000, 0.01).tofile("x.cf32")
    assert command("receive --from x.cf32 --out got") == 1
    assert "no signal" in capsys.readouterr().err
    assert sorted(os.listdir()) == ["sent", "x.cf32"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("send absent --to x.cf32", "absent"),
        ("send . --to x.cf32", "not a regular file"),
        ("send sent --to x.xyz", "give --format"),
        ("send sent --to x.cf32 --format mp3", "cf32, cs16"),
        ("send sent --to x.wav --format cs8", "cannot hold cs8"),
        ("send sent --to x.sigmf.gz", "can only be read"),
        ("send sent --to old.cf32 --rate 1M --symbol-rate 1M", "1 samples per hertz"),
        ("send sent --to old.cf32 --rate 3M --symbol-rate 1M --sps 2", "not the sps of 2"),
        ("receive --from old.cf32 --out got --shift 1k", "give --rate"),
        ("receive --from old.cf32 --out got --shift -600k --rate 1M", "within half"),
        ("receive --from old.cf32 --out got --format wav", "not a WAV file"),
        ("receive --from old.cf32 --out got --sps nan", "samples per hertz"),
        ("send sent --to absent/x.cf32", "absent"),
        ("send sent --to x.cf32 --scheme nonsense", "no scheme"),
        ("send sent --to x.cf32 --repeat 0", "at least once"),
        ("send sent --to x.cf32 --redundancy 100", "from 0 to 90"),
        ("send sent --to x.cf32 --redundancy nan", "from 0 to 90"),
        ("receive --from old.cf32 --out got --skip -1", "can be skipped"),
        ("link --from old.cf32 --to ipc://socket --tun air0", "is not soapy"),
        ("link --from ipc://a --to ipc://socket --tun=-x;y", "a device's name"),
        ("link --from ipc://a --to soapy:driver=x --tun air0", "--tx-frequency"),
        ("link --from ipc://a --to ipc://socket --tun air0 --sps 1", "samples per hertz"),
        ("goodput --snr -3", "no rung works"),
        ("goodput --frames 0", "frames must be"),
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
        ("receive --from old.cf32 --out got --sps 0", "samples per hertz"),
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
    frames = sent_samples()[:140_000].reshape(2, -1)
    with zmq.Context() as context, context.socket(zmq.PUSH) as push:
        push.bind(address)
        push.linger, push.sndtimeo = 0, 60_000
        with process(f"receive --from {address} --out got") as receiver:
            push.send(frames[:2].tobytes())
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


def test_localhost_is_an_address(address):
    named = address.replace("127.0.0.1", "localhost")
    with process(f"send sent --to {named}") as sender:
        assert command(f"receive --from {named} --out got") == 0
        assert outcome(sender) == (0, "")


def test_a_receiver_that_finishes_early_is_no_failure(address):
    with process(f"send sent --to {address} --repeat 100000 --timeout inf") as sender:
        assert command(f"receive --from {address} --out got") == 0
        assert outcome(sender) == (0, "")


def test_a_receiver_that_leaves_before_one_whole_pass_is_a_failure(address):
    Path("sent").write_bytes(DATA * 100)
    with process(f"send sent --to {address} --repeat 2 --timeout inf") as sender:
        with zmq.Context() as context, context.socket(zmq.PULL) as pull:
            pull.rcvhwm = 1
            pull.connect(address)
            assert pull.poll(60_000)
        status, errors = outcome(sender)
    assert status == 1
    assert "left before the end" in errors
