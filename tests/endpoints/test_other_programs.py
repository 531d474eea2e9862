# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings as other programs write them, through `gr-voronoi receive`."""

import io
import json
import struct
import tarfile
import wave
import zipfile
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import with_noise
from scipy.io import wavfile
from scipy.signal import resample_poly
from transfers import arrives, command, file_to_send, sent_samples  # noqa: F401

from gnuradio.voronoi.cli.transfer_options import frequency
from gnuradio.voronoi.endpoints.recordings.names import rate_in_name
from gnuradio.voronoi.endpoints.recordings.reading import read_recording

ENCODINGS = {
    "cf32": lambda parts: parts.astype("<f4"),
    "cs16": lambda parts: np.rint(parts * 2047).astype("<i2"),
    "cs8": lambda parts: np.rint(parts * 127).astype("i1"),
    "cu8": lambda parts: np.rint(parts * 127.5 + 127.5).astype("u1"),
}


def encoded(name, samples):
    return ENCODINGS[name](samples.astype(np.complex64).view(np.float32).clip(-1, 1))


@pytest.fixture
def heard():
    return with_noise(np.pad(sent_samples(), 1000), 30)


def resampled(samples, up, down):
    return resample_poly(samples, up, down, window=("kaiser", 9))


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("x.CFILE", "cf32"),
        ("x.raw", "cf32"),
        ("x.sc16", "cs16"),
        ("x.Cs8", "cs8"),
        ("x.complex16u", "cu8"),
        ("x.bin", "cu8"),
        ("x.raw --format CU8", "cu8"),
        ("capture --format cs16", "cs16"),
    ],
)
def test_bare_samples(heard, name, encoding):
    encoded(encoding, heard).tofile(name.split()[0])
    assert arrives(name)


@pytest.mark.parametrize("true", ENCODINGS)
def test_the_wrong_format_is_named(heard, true, capsys):
    encoded(true, heard).tofile("x.raw")
    for wrong in ENCODINGS.keys() - {true}:
        capsys.readouterr()
        assert not arrives(f"x.raw --format {wrong}")
        assert f"look like {true}, not {wrong}; try --format {true}" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_noise_in_the_right_format_is_not_blamed_on_it(heard, encoding, capsys):
    encoded(encoding, 0.3 * with_noise(heard, 5)).tofile(f"x.{encoding}")
    assert not arrives(f"x.{encoding}")
    assert "low SNR" in capsys.readouterr().err


def test_bytes_that_are_no_samples_are_told(capsys):
    assert not arrives("sent --format cf32")
    assert "do not look like cf32 samples" in capsys.readouterr().err


@pytest.mark.parametrize("encoding", ["cf32", "cs16", "cu8"])
def test_wav_gives_its_sample_rate(heard, encoding):
    wavfile.write("x.WAV", 2_400_000, encoded(encoding, resampled(heard, 6, 5)).reshape(-1, 2))
    assert arrives("x.WAV --symbol-rate 1M")


@pytest.mark.parametrize(("size", "cut"), [(0, 0), (0xFFFFFFFF, 1), (10**8, 3)])
def test_wav_with_extra_chunks_from_a_recorder_that_was_killed(heard, size, cut):
    extensible = struct.pack("<HHIIHHHHIH14x", 0xFFFE, 2, 48000, 192000, 4, 16, 22, 16, 3, 1)
    chunks = b"auxi\3\0\0\0abc\0" + b"fmt " + struct.pack("<I", 40) + extensible
    data = encoded("cs16", heard).tobytes()
    header = b"RIFF\0\0\0\0WAVE" + chunks + b"data" + struct.pack("<I", size)
    Path("x.wav").write_bytes(header + data[: len(data) - cut])
    assert arrives("x.wav")


def test_what_follows_a_wav_files_data_is_no_sample():
    wavfile.write("x.wav", 8000, np.array([[32767, 0]], "<i2"))
    Path("x.wav").write_bytes(Path("x.wav").read_bytes() + b"LIST\4\0\0\0INFO")
    assert np.concatenate(list(read_recording(Path("x.wav")))).tolist() == [1]


def test_wav_that_is_neither_audio_nor_i_and_q_is_refused(capsys):
    wavfile.write("three.wav", 8000, np.zeros((99, 3), "<i2"))
    Path("cut.wav").write_bytes(Path("three.wav").read_bytes()[:30])
    for name, cause in (("three.wav", "two channels"), ("cut.wav", "cut short")):
        assert command(f"receive --from {name} --out got") == 2
        assert cause in capsys.readouterr().err


@pytest.mark.parametrize(("name", "step"), [("cs16", 1 / 32767), ("cu8", 1 / 127.5), ("cf32", 0)])
def test_other_programs_read_our_wav(name, step):
    parts = sent_samples().view(np.float32)
    assert command(f"send sent --to x.wav --format {name} --symbol-rate 1.2M") == 0
    rate, data = wavfile.read("x.wav")
    values = (data.ravel() - 127.5 * (name == "cu8")) * (step or 1)
    assert rate == 2_400_000
    np.testing.assert_allclose(values, parts, atol=0.51 * step)
    if name != "cf32":
        with wave.open("x.wav") as file:
            assert file.getnframes() == len(parts) // 2


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("gqrx_20260101_120000_433920000_2400000_fc.raw", 2.4e6),
        ("HackRF-20260101_120000-433_92MHz-2_4MSps-2MHz.complex16s", 2.4e6),
        ("g001_433.92M_250k.cu8", 250e3),
        ("pass_1_2.048Msps.cs8", 2.048e6),
        ("915000000Hz_2000000sps.cf32", 2e6),
        ("take_2_915M.cf32", None),
    ],
)
def test_sample_rates_in_names(name, rate):
    assert rate_in_name(Path("5Msps", name)) == rate


@pytest.mark.parametrize("text", ["2.4M", "2.4e6", "2400k", "2.4 MHz", "0.0024G", "2_400_000"])
def test_numbers_as_people_write_them(text):
    assert frequency(text) == 2_400_000


@pytest.mark.parametrize("text", ["2,4M", "M", "1e9999999999", "nan"])
def test_other_text_is_no_number(text, capsys):
    with pytest.raises(SystemExit):
        command(f"receive --from x.cf32 --out got --rate {text}")
    assert "such as 2.4M" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("hertz", "swapped", "shift"),
    [
        (1.5e6, False, "1.5M"),
        (-200e3, False, "-200k"),
        (1.5e6, True, "1.5M"),
        (1.5e6, True, "-1.5M"),
    ],
)
def test_a_signal_off_centre_beside_the_receivers_dc_spike(heard, hertz, swapped, shift):
    wide = resampled(heard, 12, 5)
    wide = wide * np.exp(2j * np.pi * (hertz + 9e3) / 4.8e6 * np.arange(len(wide))) + 0.3
    name = "gqrx_20260101_120000_433920000_4800000_fc.raw"
    (1j * wide.conj() if swapped else wide).astype(np.complex64).tofile(name)
    assert arrives(f"{name} --symbol-rate 1M --shift {shift}")


def sigmf_parts(samples):
    """The metadata and the dataset of three captures with headers, a trailer and a cut sample."""
    data = encoded("cs16", samples).astype(">i2").tobytes()
    starts = [0, 30_001, 200_000]
    captures = [{"core:sample_start": 7 + n, "core:header_bytes": 5} for n in starts]
    fields = {"core:datatype": "ci16_be", "core:dataset": "Capture.dat", "core:offset": 7}
    fields |= {"core:trailing_bytes": 2, "core:sample_rate": 3e6, "core:version": "1.2.0"}
    pieces = [data[4 * a : b and 4 * b] for a, b in zip(starts, [*starts[1:], None], strict=True)]
    metadata = json.dumps({"global": fields, "captures": captures, "annotations": []})
    return metadata.encode("utf-8-sig"), b"".join(b"HEAD!" + p for p in pieces) + b"\1" + b"TR"


def write_archive(name, members):
    if name.endswith("zip"):
        with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
            for member, data in members.items():
                archive.writestr(member, data)
        return
    with tarfile.open(name, "w:" + name.lower().partition(".sigmf")[2].strip(".")) as archive:
        for member, data in members.items():
            entry = tarfile.TarInfo(member)
            entry.size = len(data)
            archive.addfile(entry, io.BytesIO(data))


@pytest.mark.parametrize(
    "name", ["X.SIGMF-META", "x.sigmf", "x.SigMF.GZ", "x.sigmf.xz", "x.sigmf.zip"]
)
def test_sigmf_with_a_dataset_of_its_own(heard, name):
    metadata, data = sigmf_parts(heard)
    if name == "X.SIGMF-META":
        Path(name).write_bytes(metadata)
        Path("Capture.dat").write_bytes(data)
        assert command(f"receive --from {name} --out Capture.dat") == 2
    else:
        members = {"x/Capture.dat": data, "x/._x.sigmf-meta": b"\0", "x/x.sigmf-meta": metadata}
        write_archive(name, members)
    samples = np.concatenate(list(read_recording(Path(name))))
    np.testing.assert_array_equal(samples.view("f4") * 32768, encoded("cs16", heard))
    assert arrives(f"{name} --symbol-rate 1.5M")


@pytest.mark.parametrize("name", ["x.sigmf", "x.sigmf.gz", "x.sigmf.xz", "x.sigmf.zip"])
def test_a_damaged_archive_gets_one_line(heard, name, capsys):
    metadata, data = sigmf_parts(heard)
    write_archive(name, {"Capture.dat": data[:99_999], "x.sigmf-meta": metadata})
    Path(name).write_bytes(Path(name).read_bytes()[:20_000])
    assert command(f"receive --from {name} --out got") == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert f"{name} is not a readable SigMF recording" in message
