# SPDX-License-Identifier: GPL-3.0-or-later
"""The OFDM signal is the one that its page describes."""

import re
from pathlib import Path

import numpy as np
import ofdm_format
import pytest
import wire_format
from modem_helpers import Reception, modulate, random_bytes
from scipy.signal import firwin, oaconvolve

from gnuradio import voronoi

PAGE = (Path(__file__).parents[2] / "docs/ofdm-format.md").read_text()


def format_of(path):
    return ofdm_format.Format(path.bandwidth_hz, path.delay_s, path.doppler_hz)


def written(path, scheme, data, pilot_period, number=0):
    """One frame of one block."""
    flags = wire_format.flags(pilot_period)
    header = wire_format.header(scheme.name, number, len(data), scheme.frame_samples, 2, flags)
    points = scheme.encode(wire_format.scramble(data, number), scramble=False)
    length = sum(scheme.rate < bits for bits in (4, 2, 0.5, 0.25))
    return format_of(path).frame(header, points, pilot_period, length)


@pytest.mark.parametrize(
    ("path", "name", "pilot_period"),
    [
        (voronoi.profile("multipath", 1.25e6), "fading-5.51", 32),
        (voronoi.profile("multipath", 6.25e6), "fading-3.01", 16),
        (voronoi.profile("hf", 2400), "fading-1.12-8192", 16),
        (voronoi.profile("hf", 2400), "fading-0.12-8192", 8),
        (voronoi.profile("ssb", 2400), "fading-4.37-8192", 32),
        (voronoi.profile("hf", 500), "fading-0.30-2048", 8),
        (voronoi.profile("multipath", 1.25e6), "fading-0.21-8192", 8),
        (voronoi.profile(delay=20e-6, doppler=300, bandwidth=2e5), "fading-1.06-512", 8),
    ],
    ids=str,
)
def test_both_ends_agree_with_the_page(path, name, pilot_period):
    scheme = voronoi.scheme(name)
    data = random_bytes(scheme.payload_bytes)
    theirs = written(path, scheme, data, pilot_period)
    assert Reception(theirs / 10, sps=1.5, profile=path).data == data

    settings = {"pilot_period": pilot_period, "frame_symbols": 1, "tail": 0, "backoff_db": 20}
    ours = 10 * modulate(data, scheme, sps=1.5, profile=path, **settings)
    most = np.clip(1.9 + 0.6 * scheme.rate, 2.5, 8.5)
    cut = theirs / np.sqrt(np.maximum(abs(theirs) ** 2 / most, 1) * (1 - np.exp(-most)))
    inside = firwin(129, 0.25, fs=1)
    error = oaconvolve(ours - cut[: len(ours)], inside)
    assert len(theirs) - len(ours) in (0, 1) and np.mean(abs(error) ** 2) < 1e-5


def test_the_pages_vectors():
    rows = re.findall(r"^\| .* \| (.*) \|$", PAGE.partition("## Test vectors")[2], re.MULTILINE)
    *sizes, known, step, samples, weak = rows[1:]
    paths = ("multipath", 1.25e6), ("multipath", 6.25e6), ("hf", 2400), ("ssb", 2400), ("fm", 2700)
    forms = [format_of(voronoi.profile(*path)) for path in paths]
    assert sizes == [f"{f.echo}, {f.spacings}, {f.over_carriers}, {f.over_symbols}" for f in forms]
    assert known.strip("`") == "".join(map(str, ofdm_format.known_pairs(32)))
    assert int(step) == ofdm_format.interleaver_step(32452)
    header = bytes.fromhex(re.search("`([0-9a-f]{40})`", PAGE)[1])
    for row, length, first in (samples, 0, 800), (weak, 4, 742):
        values = [complex(text) for text in row.replace("\N{MINUS SIGN}", "-").split(", ")]
        frame = forms[0].frame(header, np.ones(1), 32, length)
        assert frame[first : first + 4] == pytest.approx(values, abs=1e-3)
