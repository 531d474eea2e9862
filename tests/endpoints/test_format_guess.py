# SPDX-License-Identifier: GPL-3.0-or-later
"""Telling a format from the bytes, at any level and after any beginning."""

import re
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import noise, with_noise
from transfers import arrives, file_to_send, sent_samples  # noqa: F401

from gnuradio.voronoi.endpoints.format_guess import FormatCheck, guess_format, telling_blocks
from gnuradio.voronoi.endpoints.recordings.reading import read_recording
from gnuradio.voronoi.endpoints.sample_formats import CF32, FORMATS

# The name, the NumPy type, the converter's bits, and what one of its steps is stored as.
RECORDERS = [
    ("cu8", "u1", 8, 1),
    ("cs8", "i1", 8, 1),
    *(("cs16", "<i2", bits, step) for bits, step in [(8, 1), (8, 256), (12, 1), (12, 16), (16, 1)]),
    *(("cs32", "<i4", bits, step) for bits, step in [(16, 1), (16, 65536), (24, 1), (32, 1)]),
    *(
        ("cf32", "<f4", bits, step)
        for bits, step in [(8, 2**-7), (8, 1 / 127), (16, 1), (32, 1e-12)]
    ),
    *(("cf64", "<f8", bits, step) for bits, step in [(8, 2**-7), (32, 1e-9)]),
    ("cs24", "<i4", 24, 1),
    ("cu16", "<u2", 16, 1),
    ("cs16be", ">i2", 12, 1),
    ("cs16be", ">i2", 16, 1),
    ("cs32be", ">i4", 24, 1),
    ("cf32be", ">f4", 16, 1 / 32767),
    ("cf64be", ">f8", 16, 1 / 32767),
]


def recorded(samples, name, part, bits, step):
    top = 2 ** (bits - 1)
    values = np.rint(samples.astype(complex).view(float) * top).clip(-top, top - 1) * step
    data = (values + top * name.startswith("cu")).astype(part)
    return (data.view("u1").reshape(-1, 4)[:, :3] if name == "cs24" else data).tobytes()


@pytest.mark.parametrize("recorder", RECORDERS, ids=str)
def test_each_format_is_told_at_any_level(recorder):
    random = np.random.default_rng(0)
    for level_db in (-7, *random.uniform(-32, -7, 6)):
        level = 10 ** (level_db / 20)
        samples = noise(10_000, level**2, 1) + level * complex(*random.uniform(-0.3, 0.3, 2))
        guess = guess_format(telling_blocks(recorded(samples, *recorder)), CF32)
        assert guess == FORMATS[recorder[0]], level_db


@pytest.mark.parametrize("recorder", RECORDERS, ids=str)
def test_a_signal_is_read_whole_after_silence_faint_noise_or_other_bytes(recorder):
    signal = recorded(noise(150_000, 0.01), *recorder)
    expected = FORMATS[recorder[0]].decode(signal)
    beginnings = [
        recorded(np.zeros(300_000), *recorder),
        recorded(noise(300_000, 0.1 * 4.0 ** (1 - min(recorder[2], 16)), 2), *recorder),
        np.random.default_rng(0).bytes(48 * 10_000),
        b"# a header in text, forty-eight bytes a line ..\n" * 100,
    ]
    for beginning in beginnings:
        Path("x.bin").write_bytes(beginning + signal)
        samples = np.concatenate(list(read_recording(Path("x.bin"))))
        np.testing.assert_array_equal(samples[-len(expected) :], expected)


def test_a_complaint_rests_on_the_whole_stream():
    burst, rest = noise(20_000, 0.01).tobytes(), recorded(noise(10**6, 0.01), "cs24", "<i4", 24, 1)
    data = burst[: 48 * 3000] + rest
    for name, complaint in (("cf32", "try --format cs24"), ("cs24", "")):
        check = FormatCheck(FORMATS[name])
        for start in range(0, len(data), 1001):
            check.observe(data[start : start + 1001])
        assert check.complaint().rpartition("; ")[2] == complaint


@pytest.mark.parametrize("recorder", [("cs16be", ">i2", 16, 1), ("cs32", "<i4", 24, 1)], ids=str)
def test_the_advised_format_brings_the_file(recorder, capsys):
    Path("x.cs16").write_bytes(recorded(with_noise(np.pad(sent_samples(), 9000), 30), *recorder))
    assert not arrives("x.cs16")
    assert arrives("x.cs16 " + re.search(r"try (--format \w+)", capsys.readouterr().err)[1])


@pytest.mark.parametrize("recorder", RECORDERS, ids=str)
def test_no_format_is_advised_for_samples_that_are_out_of_step(recorder):
    data, name = recorded(noise(30_000, 0.001), *recorder), recorder[0]
    check = FormatCheck(FORMATS[name])
    check.observe(data)
    assert check.complaint() == ""
    if recorder in [("cs16", "<i2", 12, 1), ("cs32", "<i4", 24, 1), ("cf32", "<f4", 32, 1e-12)]:
        check = FormatCheck(FORMATS[name])
        check.observe(b"!" + data)
        assert f"{name} samples that are out of step" in check.complaint()


def test_other_bytes_get_no_advice():
    for data in (np.random.default_rng(0).bytes(99_999), Path(__file__).read_bytes() * 9):
        assert guess_format(telling_blocks(data), CF32) is None
