# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitter chooses for its user, and what it warns of."""

from pathlib import Path

import numpy as np
import pytest
from modem_helpers import QUICK, byte_source, run
from transfers import DATA, arrives, command, file_to_send, sent_samples  # noqa: F401

import pmt
from gnuradio import voronoi
from gnuradio.voronoi.endpoints import Endpoint
from gnuradio.voronoi.endpoints.sample_io import SampleWriter
from gnuradio.voronoi.schemes.advice import rungs
from gnuradio.voronoi.transfer import send_file

RADIO = Endpoint("soapy:none", 2e6, 1e9)


class Collector(SampleWriter):
    def __init__(self):
        self.pieces, self.expected = [np.empty(0, np.complex64)], None

    def expect(self, samples):
        self.expected = samples
        if samples > 10**12:
            raise OSError("no room")

    def write(self, samples):
        self.pieces.append(samples.copy())
        return True

    def samples_written(self):
        return sum(map(len, self.pieces))

    def close(self, flush=True):
        self.samples = np.concatenate(self.pieces)


@pytest.fixture
def writer(monkeypatch):
    """It stands for any target."""
    Path("sent").write_bytes(b"short")
    collector = Collector()
    monkeypatch.setattr(Endpoint, "open_writer", lambda _: collector)
    return collector


def level_db(samples):
    return 10 * np.log10(np.mean(np.abs(samples[np.abs(samples) > 0.005]) ** 2))


# The slowest and the fastest rung on each constellation.
ENDS = {rung.points: rung.name for rung in rungs()}, {r.points: r.name for r in rungs()[::-1]}


@pytest.mark.parametrize("name", [*ENDS[0].values(), ENDS[1]["qam-4"], "ladder-1.72-512"])
def test_every_rung_goes_to_a_radio_at_one_power_and_unclipped(name, writer):
    send_file(Path("sent"), RADIO, name, redundancy=0)
    assert level_db(writer.samples) == pytest.approx(-9, abs=0.3)
    assert np.abs(writer.samples.view(np.float32)).max() < 1


def test_other_schemes_keep_the_back_off_that_their_peaks_need(writer):
    send_file(Path("sent"), RADIO, "e8-24-reliable", redundancy=0)
    assert level_db(writer.samples) == pytest.approx(-12, abs=0.3)


@pytest.mark.parametrize("options", [{}, {"repeat": 3}, {"sps": 50.5, "redundancy": 0}])
def test_the_writer_learns_how_many_samples_will_come(options, writer):
    send_file(Path("sent"), RADIO, "ladder-8.23", **options)
    assert writer.expected == pytest.approx(len(writer.samples), abs=4)


def test_a_radio_gets_the_spans_that_a_recording_does_after_a_quarter_second(writer):
    Path("sent").write_bytes(DATA)
    options = {"snr_db": 20, "profile": "multipath"}
    send_file(Path("sent"), Endpoint("x.cf32", 2e6), **options)
    recorded, writer.pieces, writer.rate = writer.samples, [], 2e6
    send_file(Path("sent"), RADIO, **options)
    assert (len(writer.samples) - len(recorded)) / 2e6 == pytest.approx(0.25, abs=0.05)
    np.testing.assert_array_equal(writer.samples[-len(recorded) :], recorded)


@pytest.mark.parametrize("repeat", [10**12, 10**400])
def test_a_huge_repeat_is_put_to_the_writer_at_once(repeat, writer):
    with pytest.raises(OSError, match="no room"):
        send_file(Path("sent"), RADIO, QUICK, repeat=repeat)
    assert len(writer.samples) == 0


def test_send_refuses_a_scheme_that_leaves_bit_errors(capsys):
    assert command("send sent --to x.cf32 --scheme leech-72-hybrid") == 2
    assert "--allow-errors" in capsys.readouterr().err
    with pytest.raises(ValueError, match="allow_errors=True"):
        send_file(Path("sent"), Endpoint("x.cf32"), "qam-16-gray-uncoded")
    assert not Path("x.cf32").exists()
    send_file(Path("sent"), Endpoint("x.cf32"), "qam-16-gray-uncoded", allow_errors=True)
    assert arrives("x.cf32")


@pytest.mark.parametrize(
    ("options", "warning", "count"),
    [
        ("--scheme leech-72-hybrid --allow-errors", "bit errors", 0),
        ("--scheme ladder-8.23", "note", 0),
    ],
)
def test_send_warns_once(options, warning, count, capfd):
    sent_samples(options)
    assert "".join(capfd.readouterr()).count(warning) == count


@pytest.mark.parametrize("allow_errors", [False, True])
def test_the_port_takes_a_scheme_that_leaves_bit_errors_only_if_allowed(allow_errors, capfd):
    weak = "qam-16-gray-uncoded"
    sender, receiver = (
        voronoi.modem_tx(QUICK, allow_errors=allow_errors, profile="low-peak"),
        voronoi.modem_rx(),
    )
    inner = sender._sender.to_basic_block()
    inner._post(pmt.intern("scheme"), pmt.intern(weak))
    run(byte_source(b"x"), sender, receiver)
    assert (receiver.status().scheme == weak) == allow_errors
    assert capfd.readouterr().out.count("bit errors") == (not allow_errors)
