# SPDX-License-Identifier: GPL-3.0-or-later
"""One capture, saved in the many ways that researchers save theirs."""

from pathlib import Path

import numpy as np
import pytest
from flow import random_bytes
from lab_helpers import run_json
from scipy import io

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Awgn

SCHEME = voronoi.scheme("qam-16-gray")
SENT = SCHEME.encode(random_bytes((SCHEME.payload_bytes, 2)))[:600]
RECEIVED = np.stack([(0.6 + 0.3j) * Awgn().apply(SENT[:, i], 12, i) for i in (0, 1)], 1)
X, Y = SENT[:, 0], RECEIVED[:, 0].astype(complex)
COLUMNS = np.column_stack([Y.real, Y.imag])


@pytest.fixture(autouse=True)
def sent_files(in_scratch_folder):
    np.save("x.npy", X)
    np.save("xy.npy", SENT)


def assert_read(source, expected=Y, sent="x.npy", scale=1, within=1e-6):
    got = lab.load_capture(SCHEME, sent, source)[1]
    np.testing.assert_allclose(got / scale, expected, atol=within)


@pytest.mark.parametrize(
    ("values", "how"),
    [
        (COLUMNS, "two columns as I and Q"),
        (COLUMNS.T, "two columns as I and Q"),
        (COLUMNS.ravel(), "I and Q in turn"),
        (COLUMNS.T.ravel(), "first half as I"),
        (np.column_stack([np.arange(600) * 1e-9, COLUMNS]), "first column as an index"),
    ],
)
def test_real_numbers_are_read_as_the_sent_samples_bear_out(values, how, caplog):
    np.save("y.npy", values)
    assert_read("y.npy")
    assert how in caplog.text


@pytest.mark.parametrize(
    ("order", "how"), [([0, 1, 2, 3], "XI, XQ, YI"), ([0, 2, 1, 3], "XI, YI, XQ")]
)
def test_four_columns_are_two_polarizations(order, how, caplog):
    np.save("y.npy", RECEIVED.view("f4")[:, order])
    assert_read("y.npy", RECEIVED, "xy.npy")
    assert how in caplog.text
    assert_read(f"y.npy:1,{order.index(1) + 1}")


def test_integers_and_recordings():
    np.save("y.npy", np.rint(COLUMNS * 9000).astype("i2"))
    assert_read("y.npy", scale=9000, within=1e-4)
    np.save("y.npy", np.rint(COLUMNS * 80 + 128).astype("u1"))
    assert_read("y.npy", Y - Y.mean(), scale=80, within=0.01)
    COLUMNS.astype("<f4").tofile("y.cf32")
    assert_read("y.cf32")
    np.rint(COLUMNS * 9000).astype("<i2").tofile("y.cs16")
    assert_read("y.cs16", scale=9000 / 32767, within=1e-4)


VARIABLES = {
    "fs": 2e9,
    "note": "text",
    "a": Y.real,
    "b": Y.imag,
    "cap": {"rate": 1.0, "rx": Y, "scope": {"I": Y.real, "Q": Y.imag, "unit": "V"}},
    "rx_re": Y.real,
    "rx_im": Y.imag,
    "runs": np.array([0 * Y, Y, "text"], object),
}


def save_as_matlab_73(name, variables):
    """MATLAB's layout: transposed, with compound complex numbers, after a header of 512 bytes."""
    h5py = pytest.importorskip("h5py")

    def put(group, key, value):
        kind = "double"
        if isinstance(value, dict):
            node, kind = group.create_group(key), "struct"
            for field, item in value.items():
                put(node, field, item)
        elif isinstance(value, str):
            node, kind = group.create_dataset(key, data=np.uint16([[*value.encode()]]).T), "char"
        elif np.asarray(value).dtype == object:
            store = group.file.require_group("#refs#")
            links = [[put(store, f"{key}{i}", item).ref] for i, item in enumerate(value)]
            node, kind = group.create_dataset(key, data=links, dtype=h5py.ref_dtype), "cell"
        else:
            data = np.atleast_2d(value).T.copy()
            parts = [("real", "f8"), ("imag", "f8")] if data.dtype == complex else float
            node = group.create_dataset(key, data=data.view(parts), compression="gzip")
        node.attrs["MATLAB_class"] = np.bytes_(kind)
        return node

    with h5py.File(name, "w", userblock_size=512) as file:
        for key, value in variables.items():
            put(file, key, value)
    with open(name, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM")


@pytest.mark.parametrize("save", [io.savemat, save_as_matlab_73])
def test_matlabs_variables_fields_and_cells(save):
    save("y.mat", VARIABLES)
    for name in (
        "a,b",
        "cap.rx",
        "cap/rx",
        "cap.scope",
        "cap.scope.I,cap.scope.Q",
        "rx",
        "runs{2}",
    ):
        assert_read(f"y.mat:{name}")
    for name, cause in [
        ("", r"holds .*cap\.scope\.I.*; name one"),
        (":cap", r"holds .*cap\.rx"),
        (":note", "no array of numbers"),
        (":a,fs", "differ in shape"),
    ]:
        with pytest.raises(ValueError, match=cause):
            lab.load_samples(f"y.mat{name}")
    for variables in ({"Q": Y.imag, "I": Y.real, "fs": 1.0}, {"cap": {"y": Y, "note": "text"}}):
        save("y.mat", variables)
        assert_read("y.mat")
    Path("y.mat").write_bytes(Path("y.mat").read_bytes()[:5000])
    with pytest.raises(ValueError, match="damaged"):
        lab.load_samples("y.mat")


def test_numpys_fields_and_plain_hdf5():
    np.savez("y.npz", real=Y.real, imag=Y.imag)
    np.save("y.npy", Y.view([("i", "f8"), ("q", "f8")]))
    assert_read("y.npz")
    assert_read("y.npy")
    with pytest.importorskip("h5py").File("y.h5", "w") as file:
        file["run/y"], file["run/x"] = Y, X
    assert_read("y.h5:/run/y", sent="y.h5:run.x")


def table(head, row, encoding="utf-8", decimal="."):
    rows = [row.format(n=n, i=y.real, q=y.imag, y=y) for n, y in enumerate(Y)]
    Path("y.csv").write_bytes((head + "".join(rows).replace(".", decimal)).encode(encoding))


@pytest.mark.parametrize(
    "form",
    [
        ("", "{i},{q}\n"),
        ("0,1\n", "{i},{q}\n"),
        (",0,1\n", "{n},{i},{q}\n"),
        ("Q,I\r\n", '"{q}","{i}",\r\n\r\n', "utf-8-sig"),
        ("# imag real\n", "{q:.9e} {i:.9e}\n"),
        ("Scope 7\nRate,1e9\n\nTime,CH1,CH2\ns,V,V\n", "{n}e-9,{i},{q}\n"),
        ("n;Re(y) µV;Im(y) µV;label\n", "{n};{i};{q};ok\n", "cp1252", ","),
        ("I\tQ\n", "{i}\t{q}\n", "utf-16", ","),
        ("", "{i} {q}\n", "ascii", ","),
        ("", '"{i}","{q}"\n', "ascii", ","),
        ("", " {y}\n"),
        ("", "{i}{q:+}i\n"),
        ("", "{i} + {q}i\n"),
        (",rx\n", "{n},{y}\n"),
    ],
    ids=repr,
)
def test_tables(form):
    table(*form)
    assert_read("y.csv")


def test_a_spreadsheets_negative_numbers():
    Path("y.csv").write_text("I,Q\n1,(2.5)\n\N{MINUS SIGN}3,4\n", "utf-8")
    assert lab.load_samples("y.csv").tolist() == [1 - 2.5j, -3 + 4j]


def test_columns_are_chosen_by_name_or_number():
    table("tx_i,tx_q,rx_i,rx_q\n", "1,1,{i},{q}\n")
    for name in ("rx", "rx_i,rx_q", "3,4"):
        assert_read(f"y.csv:{name}")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("tx_i,tx_q,rx_i,rx_q\n1,1,1,1\n2,2,2,2\n", "name one"),
        ("tx,rx\n1+1j,1+2j\n1+1j,1+2j\n", "name one"),
        ("magnitude,phase\n1,2\n1,3\n", "name one"),
        ("I;Q\n1,234;17\n-5;2,000\n", "1.234 may have a decimal mark or a thousands"),
        ("I,Q\n1,2\n3,4\n5,\n7,8\n", "line 4 .* columns"),
        ("I,Q\n1,2\n3,4\n5,6,7\n", "line 4 .* columns"),
        ("I,Q\nN/A,2\n3,4\n5,6\n", "line 2 .*'N/A'"),
        ("I,Q\n1,2\n3,4\n#DIV/0!,6\n", "line 4 .*DIV"),
        ("I,Q\n", "no columns of numbers"),
        ("", "is empty"),
    ],
)
def test_a_doubtful_table_is_refused(text, cause):
    Path("y.csv").write_text(text)
    with pytest.raises(ValueError, match=cause):
        lab.load_samples("y.csv")


def test_one_unnamed_table_is_not_both_ends():
    np.savetxt("y.csv", np.column_stack([X.real, X.imag, COLUMNS]), delimiter=",")
    with pytest.raises(ValueError, match="which part"):
        lab.load_capture(SCHEME, "y.csv", "y.csv")
    assert_read("y.csv:3,4", sent="y.csv:1,2")


def test_the_command_gives_the_rates_of_the_arrays(capsys):
    levels = np.rint(X.copy().view("f4") / abs(X.real).min()).astype(int).reshape(-1, 2)
    np.savetxt("x.txt", levels, "%d")
    table("I,Q\n", "{i},{q}\n")
    (found,) = run_json(capsys, "rates qam-16-gray --sent x.txt --received y.csv")
    assert found["gmi"] == pytest.approx(lab.measured_rates(SCHEME, X, Y).gmi, abs=1e-4)
