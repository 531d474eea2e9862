# SPDX-License-Identifier: GPL-3.0-or-later
"""Sample files, well formed and not."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from modem_helpers import noise

from gnuradio.voronoi.endpoints.recordings.reading import read_recording
from gnuradio.voronoi.endpoints.recordings.wav import pack_header
from gnuradio.voronoi.endpoints.recordings.writing import RecordingWriter
from gnuradio.voronoi.endpoints.sample_formats import CS16

SAMPLES = noise(70_000, 0.02)


def read(path):
    return np.concatenate([np.empty(0, np.complex64), *read_recording(path)])


def write(path):
    writer = RecordingWriter(path, 2e6, 915e6)
    writer.write(SAMPLES)
    writer.close()


@pytest.mark.parametrize(
    ("suffix", "part", "scale"), [(".cf32", "<f4", 1), (".cs16", "<i2", 32767)]
)
def test_raw_files_hold_interleaved_parts(tmp_path, suffix, part, scale):
    path = tmp_path / f"x{suffix}"
    write(path)
    np.testing.assert_allclose(np.fromfile(path, part) / scale, SAMPLES.view("f4"), atol=1.6e-5)
    np.testing.assert_allclose(read(path), SAMPLES, atol=2.2e-5)


def test_sigmf_is_valid_and_reads_back_under_each_name(tmp_path):
    sigmf = pytest.importorskip("sigmf")
    write(tmp_path / "x.sigmf-meta")
    recording = sigmf.sigmffile.fromfile(str(tmp_path / "x.sigmf-meta"))
    recording.validate()
    assert recording.get_global_field("core:sample_rate") == 2e6
    assert recording.get_captures()[0]["core:frequency"] == 915e6
    recording.archive(str(tmp_path / "y.sigmf"))
    for name in ("x.sigmf-meta", "x.sigmf-data", "y.sigmf"):
        np.testing.assert_array_equal(read(tmp_path / name), SAMPLES)


def sigmf_of(folder, data, fields, captures=({"core:sample_start": 0},)):
    metadata = {
        "global": {"core:version": "1.0.0", **fields},
        "captures": captures,
        "annotations": [],
    }
    (folder / "x.sigmf-meta").write_text(json.dumps(metadata))
    (folder / "x.sigmf-data").write_bytes(data)
    return folder / "x.sigmf-meta"


def test_sigmf_of_another_datatype(tmp_path):
    data = np.array([16384, -8192], ">i2").tobytes()
    assert read(sigmf_of(tmp_path, data, {"core:datatype": "ci16_be"})).tolist() == [0.5 - 0.25j]


@pytest.mark.parametrize(
    "fields", [{"core:datatype": "rf32_le"}, {"core:datatype": "cf32_le", "core:num_channels": 2}]
)
def test_sigmf_that_is_not_one_complex_channel_is_refused(tmp_path, fields):
    with pytest.raises(ValueError, match="one channel of complex samples"):
        read_recording(sigmf_of(tmp_path, bytes(64), fields))


@given(st.binary(max_size=50), st.sampled_from([(".cf32", 8), (".cs16", 4), (".cu8", 2)]))
def test_any_bytes_are_a_raw_recording(tmp_path_factory, data, kind):
    path = tmp_path_factory.getbasetemp() / f"fuzz{kind[0]}"
    path.write_bytes(data)
    assert len(read(path)) == len(data) // kind[1]


VALUES = st.one_of(
    st.none(),
    st.integers(-3, 70),
    st.integers(),
    st.floats(),
    st.text("cfiu123468_lbe", max_size=8),
    st.sampled_from(["cf32_le", "ci8", "cu16_be", "cf64_le", [], {}]),
)
GLOBAL_KEYS = ["datatype", "num_channels", "offset", "trailing_bytes", "metadata_only", "version"]


def fields_of(keys):
    return st.dictionaries(st.sampled_from([f"core:{key}" for key in keys]), VALUES, max_size=2)


@settings(max_examples=150)
@given(
    st.binary(max_size=64) | st.just(bytes(64)),
    fields_of(GLOBAL_KEYS),
    st.lists(fields_of(["sample_start", "header_bytes"]), max_size=2),
    st.none() | st.integers(0, 150),
)
def test_fuzzed_sigmf_is_read_or_refused(tmp_path_factory, data, fields, captures, cut):
    fields = {"core:datatype": "cf32_le", **fields}
    path = sigmf_of(tmp_path_factory.getbasetemp(), data, fields, captures)
    path.write_bytes(path.read_bytes()[:cut])
    try:
        assert len(read(path)) <= len(data) // 2
    except ValueError as error:
        assert str(path) in str(error)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(4, 43), st.integers(0, 255)), max_size=3), st.integers(0, 90))
def test_fuzzed_wav_is_read_or_refused(tmp_path_factory, edits, length):
    data = bytearray(pack_header(CS16, 8000, 40) + bytes(40))
    for place, value in edits:
        data[place] = value
    path = tmp_path_factory.getbasetemp() / "fuzz.wav"
    path.write_bytes(data[:length])
    try:
        assert len(read(path)) <= 20
    except ValueError as error:
        assert str(path) in str(error)


def test_a_dataset_outside_the_recordings_folder_is_refused(tmp_path):
    with pytest.raises(ValueError, match="name alone"):
        read_recording(sigmf_of(tmp_path, b"", {"core:datatype": "cu8", "core:dataset": "../x"}))
