# SPDX-License-Identifier: GPL-3.0-or-later
"""Profiles as data, and their way through the blocks, the commands and the link."""

import json
import pickle
import zlib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from modem_helpers import Reception, modulate, random_bytes, with_noise
from transfers import DATA, arrives, command, file_to_send, sent_samples  # noqa: F401

from gnuradio import voronoi
from gnuradio.voronoi.modem.tuning import choose_timing
from gnuradio.voronoi.transfer.chunks import (
    Manifest,
    NotAChunk,
    pack_chunk,
    unpack_chunk,
    without_padding,
)

RUNG = "ladder-7.95"


@pytest.mark.parametrize(
    "text",
    [
        "delay=20e-6,doppler=10",
        " Doppler = 10 Hz; delay: 20 \N{MICRO SIGN}s,",
        "delay=.02ms,doppler=1e1",
    ],
)
def test_text_describes_a_path(text):
    path = voronoi.profile(text, 1e6)
    assert path == voronoi.profile(delay=20e-6, doppler=10, bandwidth=1e6)
    assert path == voronoi.profile(path.text, 1e6) == pickle.loads(pickle.dumps(path))


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: voronoi.profile("city"), "direct, low-peak, multipath, ssb, hf, fm"),
        (lambda: voronoi.profile("delay=1e-6"), "both numbers"),
        (lambda: voronoi.profile("delay=1e-6,delay=2e-6"), "once each"),
        (lambda: voronoi.profile("delay=5hz,doppler=1"), "in seconds"),
        (lambda: voronoi.profile("delay=20,doppler=1"), "delay must be from 0 to 1 s"),
        (lambda: voronoi.profile(delay=0, doppler=float("nan")), "Doppler spread must be"),
        (lambda: voronoi.profile("hf", delay=1e-3), "its own delay"),
        (lambda: voronoi.profile("direct", 0), "bandwidth must be"),
        (lambda: voronoi.modem_rx(profile="delay=1e-6,doppler=1"), "needs a bandwidth"),
        (lambda: voronoi.modem_rx(profile=voronoi.profile("direct", 5), bandwidth=6), "cannot be"),
        (lambda: voronoi.modem_rx(1.2, profile="direct"), "per hertz must be from 1.25"),
        (lambda: voronoi.modem_rx(0, profile="direct"), "must be positive"),
        (lambda: voronoi.modem_rx(1.5, profile="low-peak"), "per hertz must be from 1.6"),
        (lambda: voronoi.modem_rx(shift=1.01, profile="direct"), "1 bandwidths"),
        (lambda: voronoi.modem_rx(3, profile="direct", bandwidth=1, sample_rate=2), "make 2 samp"),
        (lambda: voronoi.modem_tx(RUNG, item_size=4, frame_bytes=3), "at least 4"),
        (lambda: voronoi.profile("direct").fastest_scheme(0), "most robust, .*, needs 1.4 dB"),
    ],
)
def test_mistakes_are_named(make, message):
    with pytest.raises(ValueError, match=message):
        make()


@pytest.mark.parametrize(
    ("name", "bandwidth", "rate", "sps", "expected"),
    [
        ("multipath", None, None, None, 1.25e6),
        ("multipath", None, 8e6, None, 4e6),
        ("multipath", 1e6, 8e6, None, 1e6),
        ("hf", None, 48e3, None, 2400),
        ("hf", None, 48e3, 16, 3000),
        ("direct", None, None, 4, None),
    ],
)
def test_the_bandwidth_follows_from_what_is_known(name, bandwidth, rate, sps, expected):
    assert voronoi.profile(name, bandwidth).at(rate, sps).bandwidth_hz == expected


def test_a_radio_that_takes_another_rate_keeps_the_bandwidth():
    path, sps = choose_timing(voronoi.profile("direct"), None, 2e6, radio_rate=1.5e6)
    assert (path.bandwidth_hz, sps) == (1e6, 1.5)


@pytest.mark.parametrize(("rest", "most_symbols"), [(1, 1200), (3000, 5100), (20_000, 26_000)])
def test_a_last_piece_takes_short_blocks_that_work_at_the_same_snr(rest, most_symbols):
    path = voronoi.profile("direct")
    full = voronoi.modem_tx(RUNG, frame_symbols=1, profile=path)
    data = random_bytes(full.frame_bytes + rest)
    samples = modulate(data, RUNG, frame_symbols=1, tail=0, profile=path)
    assert 0 < len(samples) - full.frame_samples < 2 * most_symbols
    received = Reception(with_noise(samples, path.needed_snr_db()[RUNG]), profile=path)
    assert received.data == data and received.reports[0]["scheme"] == RUNG


@pytest.mark.parametrize("options", ["", "--redundancy 50", "--repeat 2"])
@pytest.mark.parametrize("size", [0, 200])
def test_a_tiny_file_takes_little_air(size, options):
    Path("sent").write_bytes(DATA[:size])
    assert len(sent_samples(f"--profile direct --snr 25 {options}")) < 2 * (2048 + 2 * 1200)
    assert command("receive --from sent.cf32 --out got --profile direct") == 0
    assert Path("got").read_bytes() == DATA[:size]


def test_the_short_last_chunk_and_parity_make_up_for_a_lost_frame():
    full = voronoi.modem_tx(RUNG, frame_symbols=1, profile="direct").frame_samples
    samples = sent_samples(f"--profile direct --scheme {RUNG} --redundancy 20")
    # Three full chunks, one of parity, and the 4 kB that are left.
    assert 4 < len(samples) / full < 4.3
    for lost in slice(full, 2 * full), slice(4 * full, None):
        damaged = samples.copy()
        damaged[lost] = 0
        damaged.tofile("damaged.cf32")
        assert arrives("damaged.cf32 --profile direct")


@given(st.integers(1, 300), st.integers(1, 60), st.integers(0, 1))
def test_a_chunk_means_the_same_without_its_padding(length, size, groups):
    manifest = Manifest(length, bytes(32), size, groups * -(-length // size))
    last = manifest.chunks - 1
    chunk = pack_chunk(manifest, last, DATA[last * size : length])
    assert unpack_chunk(without_padding(chunk)) == unpack_chunk(chunk)
    assert len(without_padding(chunk)) == min(len(chunk), 61 + length - last * size)


@pytest.mark.parametrize(("length", "size"), [(23, 0), (23, 19), (24, 20), (2**24 + 3, 2**24)])
def test_a_short_chunk_whose_sizes_disagree_is_refused(length, size):
    body = bytearray(without_padding(pack_chunk(Manifest(23, bytes(32), 20), 1, b"abc"))[:-4])
    body[5:13], body[53:57] = length.to_bytes(8, "big"), size.to_bytes(4, "big")
    with pytest.raises(NotAChunk, match="out of range"):
        unpack_chunk(bytes(body) + zlib.crc32(body).to_bytes(4, "big"))


def test_sigmf_tells_the_receiver_the_profile(caplog, capsys):
    assert command("send sent --to x.sigmf-meta --profile direct --bandwidth 1M --rate 1.5M") == 0
    assert arrives("x.sigmf-meta") and arrives("x.sigmf-meta --profile direct")
    assert not caplog.text
    assert not arrives("x.sigmf-meta --profile direct --bandwidth 750k --shift 0")
    assert "its profile is direct in 1 MHz, not direct in 750 kHz" in caplog.text

    metadata = json.loads(Path("x.sigmf-meta").read_text())
    metadata["global"]["voronoi:profile"] = "lunar"
    Path("x.sigmf-meta").write_text(json.dumps(metadata))
    assert not arrives("x.sigmf-meta")
    assert "metadata, there is no profile 'lunar'" in capsys.readouterr().err
    assert arrives("x.sigmf-meta --profile direct --bandwidth 1M")


def test_a_narrow_band_in_a_fast_recording():
    Path("sent").write_bytes(b"narrow")
    assert command("send sent --to x.wav --profile direct --bandwidth 10k --rate 500k") == 0
    assert command("receive --from x.wav --out got --profile direct --bandwidth 10k") == 0
    assert Path("got").read_bytes() == b"narrow"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--profile low-peak --sps 1.5", "from 1.6 to 4096"),
        ("--profile direct --bandwidth 1M --rate 1M", "not from 1.25 to 4096"),
    ],
)
def test_the_commands_refuse_mistakes_before_they_write(options, message, capsys):
    assert command(f"send sent --to x.cf32 {options}") == 2
    assert message in capsys.readouterr().err and not Path("x.cf32").exists()


@pytest.mark.parametrize(
    ("name", "sent", "told"), [("x.cf32", "direct", "multipath"), ("x.wav", "hf", "ssb")]
)
def test_a_receiver_with_the_wrong_profile_is_told_to_check_it(name, sent, told, capsys):
    Path("sent").write_bytes(b"short")
    assert command(f"send sent --to {name} --profile {sent}") == 0
    assert command(f"receive --from {name} --out got --profile {told} --shift 0") == 1
    assert "profile" in capsys.readouterr().err
