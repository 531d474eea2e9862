# SPDX-License-Identifier: GPL-3.0-or-later
"""Small recordings whose headers ask for much memory are refused before they get it."""

import bz2
import gzip
import io
import json
import lzma
import struct
import tarfile
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
import zstandard

from gnuradio.voronoi import lab
from gnuradio.voronoi.endpoints.recordings import read_recording

METADATA = json.dumps({"global": {"core:datatype": "cu8"}}).encode()

pytestmark = pytest.mark.usefixtures("in_scratch_folder")


def assert_refused(name, data, cause, read=read_recording):
    Path(name).write_bytes(data)
    tracemalloc.start()
    try:
        with pytest.raises(ValueError, match=cause):
            read(Path(name))
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()


def header(name, size, kind=tarfile.REGTYPE):
    member = tarfile.TarInfo(name)
    member.size, member.type = size, kind
    return member.tobuf(tarfile.GNU_FORMAT)


def entry(name, data, kind=tarfile.REGTYPE):
    return header(name, len(data), kind) + data + bytes(-len(data) % 512)


RECORDING = entry("x.sigmf-meta", METADATA) + entry("x.sigmf-data", bytes(64)) + bytes(1024)
GIBIBYTE_OF_ZEROS = bz2.compress(bytes(1 << 22)) * 256


@pytest.mark.parametrize(
    "kind", [tarfile.XHDTYPE, tarfile.XGLTYPE, tarfile.GNUTYPE_LONGNAME, tarfile.GNUTYPE_LONGLINK]
)
def test_a_huge_pax_header_or_long_name(kind):
    bomb = bz2.compress(header("x", 1 << 30, kind)) + GIBIBYTE_OF_ZEROS
    assert_refused("x.sigmf.bz2", bomb, "headers are past the limit")


@pytest.mark.parametrize(
    ("members", "cause"),
    [
        (entry("x", b"8 a=bcd\n", tarfile.XHDTYPE) * 100, "headers are past the limit"),
        ((entry("x", b"n" * 60_000, b"L") + entry("x", b"")) * 300, "headers are past the limit"),
        (entry("x", b"".join(b"9 k%03d=v\n" % i for i in range(999)), b"g"), "attributes"),
        (entry("x", b"") * 10_001, "more than the limit"),
        (header("x", -1024), "negative size|invalid|lacks"),
        (entry("x", b"", tarfile.GNUTYPE_SPARSE), "sparse"),
    ],
    ids=["chained", "many long names", "attributes", "many files", "negative", "sparse"],
)
def test_other_headers_of_a_tar(members, cause):
    assert_refused("x.sigmf.gz", gzip.compress(members + RECORDING, 1), cause)


def test_an_ordinary_long_name_is_read():
    with tarfile.open("x.sigmf.bz2", "w:bz2") as archive:
        for suffix, data in (("meta", METADATA), ("data", bytes(64))):
            member = tarfile.TarInfo(f"{'folder/' * 500}x.sigmf-{suffix}")
            member.size = len(data)
            archive.addfile(member, io.BytesIO(data))
    assert sum(map(len, read_recording(Path("x.sigmf.bz2")))) == 32


def test_huge_metadata():
    bomb = bz2.compress(header("x.sigmf-meta", 1 << 25)) + bz2.compress(bytes(1 << 22)) * 9
    assert_refused("x.sigmf.bz2", bomb, "past the limit of 16 MiB")
    assert_refused("x.sigmf-meta", b"[" + b"{}," * 5_000_000 + b"{}]", "limit of 2,097,152 values")


@pytest.mark.parametrize("method", [zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
def test_a_zip_whose_method_has_no_bound(method):
    with zipfile.ZipFile(data := io.BytesIO(), "w", method) as archive:
        archive.writestr("x.sigmf-meta", METADATA)
    assert_refused("x.sigmf.zip", data.getvalue(), "stored or deflated")


def zstd_with_window(bits):
    """One block that repeats a byte 64 times."""
    return b"\x28\xb5\x2f\xfd\0" + bytes([bits - 10 << 3]) + struct.pack("<I", 64 << 3 | 3)


def test_a_zstd_window():
    assert zstandard.get_frame_parameters(zstd_with_window(31)).window_size == 1 << 31
    assert_refused("x.cu8.zst", zstd_with_window(31), "more memory than the limit of 128 MiB")
    Path("x.cu8.zst").write_bytes(zstd_with_window(27))
    assert sum(map(len, read_recording(Path("x.cu8.zst")))) == 32


def xz_with_dictionary(data, bits):
    packed = bytearray(lzma.compress(data, preset=0))
    packed[16] = 2 * (bits - 12)
    packed[20:24] = struct.pack("<I", zlib.crc32(packed[12:20]))
    return packed


@pytest.mark.parametrize("name", ["x.cu8.xz", "x.sigmf.xz"])
def test_an_xz_dictionary(name):
    assert_refused(name, xz_with_dictionary(RECORDING, 31), "more memory than the limit of 128 MiB")
    Path(name).write_bytes(xz_with_dictionary(RECORDING, 26))  # that of xz -9
    assert sum(map(len, read_recording(Path(name)))) >= 32


@pytest.mark.parametrize("kind", ["<f8", [("i", "<f8"), ("q", "<f8")], [("i", "<f8", (99,))]])
def test_an_array_in_an_npz(kind):
    count = 16 * 10**9 // np.dtype(kind).itemsize
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive, archive.open("y.npy", "w") as file:
        shape = {"descr": kind, "fortran_order": False, "shape": (count,)}
        np.lib.format.write_array_header_1_0(file, shape)
    assert_refused("x.npz", data.getvalue(), "limit", lab.load_samples)


def matlab_array(kind, shape, *parts, name=b""):
    head = struct.pack("<4I2I2I", 6, 8, kind, 0, 5, 8, *shape)
    body = head + struct.pack("<II", 1, len(name)) + name + b"".join(parts)
    return struct.pack("<II", 14, len(body)) + body


@pytest.mark.parametrize(
    "inner",
    [
        matlab_array(6, (1, 500_000_000), struct.pack("<II", 9, 4_000_000_000)),
        matlab_array(1, (30_000, 30_000)),
        matlab_array(1, (1, 500_000), struct.pack("<II", 14, 0) * 500_000),
    ],
    ids=["numbers", "claimed cells", "empty cells"],
)
def test_a_compressed_matlab_cell(inner):
    packed = zlib.compress(matlab_array(1, (1, 1), inner, name=b"captures"))
    data = b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed
    assert_refused("x.mat", data, "structs and cells are past the limit", lab.load_samples)
