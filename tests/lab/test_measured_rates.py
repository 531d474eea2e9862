# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates from samples, against the simulated rates and closed forms."""

from pathlib import Path

import numpy as np
import pytest
from flow import random_bytes
from lab_helpers import run_json
from scipy import integrate, io, stats

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.cli.main import main


def signal(name, samples=60_000):
    scheme = voronoi.scheme(name)
    return scheme, scheme.encode(
        random_bytes((samples // scheme.frame_samples + 1) * scheme.payload_bytes)
    )


def qpsk_rate(snr):
    def loss(y):
        return stats.norm.pdf(y) * np.logaddexp(0, -2 * snr - 2 * np.sqrt(snr) * y) / np.log(2)

    return 2 - 2 * integrate.quad(loss, -9, 9)[0]


@pytest.mark.parametrize(
    ("name", "snr_db"),
    [
        ("qam-64-gray", 15),
        ("qam-512-gray", 25),
        ("e8-32-hybrid", 24),
        ("trellis-7-reliable", 17),
        ("pas-5", 15),
    ],
)
def test_gaussian_samples_at_any_gain_give_the_simulated_rates(name, snr_db):
    scheme, sent = signal(name)
    found = lab.measured_rates(scheme, 7 * sent, 0.01j * Awgn().apply(sent, snr_db, 0))
    (expected,) = lab.rates(scheme, snr_db, samples=8000)
    assert found.snr_db == pytest.approx(snr_db, abs=0.06)
    assert found.gmi == pytest.approx(expected.bicm_rate, abs=0.08)
    assert found.multilevel_rate == pytest.approx(expected.multilevel_rate, abs=0.08)


@pytest.mark.parametrize(
    "name", ["qam-1024-gray", "leech-96-hybrid", "trellis-9-reliable", "pas-8"]
)
@pytest.mark.parametrize("scale", [1, 3, 1e-3, 1.01])
def test_the_sent_samples_may_be_padded_and_scaled(name, scale):
    scheme = voronoi.scheme(name)
    sent = scheme.encode(random_bytes(scheme.payload_bytes * 9 // 10))
    assert lab.measured_rates(
        scheme, scale * sent, Awgn().apply(sent, 30, 0)
    ).snr_db == pytest.approx(30, abs=0.1)


def test_fading_has_its_closed_form_and_a_wrong_snr_is_scaled_away():
    scheme, sent = signal("qam-4-gray", 200_000)
    received, snrs = Rayleigh().observe(sent, 5, 0)
    expected = integrate.quad(lambda g: np.exp(-g) * qpsk_rate(10**0.5 * g), 0, 15)[0]
    for error_db in (0, 6):
        found = lab.measured_rates(scheme, sent, received, snrs + error_db)
        assert abs(found.gmi - expected) < 3 * found.standard_errors[1] < 0.01


@pytest.fixture
def capture(in_scratch_folder):
    """Two polarizations, at 3 and 9 dB."""
    scheme = voronoi.scheme("qam-4-gray")
    data = random_bytes((scheme.payload_bytes, 2))
    sent = scheme.encode(data)
    received = np.stack([Awgn().apply(sent[:, i], db, i) for i, db in enumerate((3, 9))], 1)
    np.save("data.npy", data)
    np.save("tx.npy", sent)
    np.save("rx.npy", received.astype(">c16"))
    np.savez("both.npz", tx=sent, rx=received, snrs=np.tile([3, 9], (len(sent), 1)))
    io.savemat(
        "both.mat", {"tx": sent.T, "rx": 40 * received.T, "note": "text"}, do_compression=True
    )
    io.savemat("one.MAT", {"y": received}, appendmat=False)


@pytest.mark.parametrize(
    "files",
    [
        "--sent tx.npy --received rx.npy",
        "--sent data.npy --received one.MAT",
        "--sent both.mat:tx --received both.mat:rx",
        "--sent both.npz:tx --received both.npz:rx --snrs both.npz:snrs",
    ],
)
def test_the_command_reads_numpy_and_matlab(capture, capsys, files):
    (found,) = run_json(capsys, f"rates qam-4-gray {files}")
    assert found["gmi"] == pytest.approx((qpsk_rate(10**0.3) + qpsk_rate(10**0.9)) / 2, abs=0.012)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("qam-4-gray", "either --snr"),
        ("qam-4-gray --snr 3 --sent tx.npy --received rx.npy", "either --snr"),
        ("qam-256-gray --sent tx.npy --received rx.npy", "not points of qam-256-gray"),
        ("qam-4-gray --sent rx.npy --received tx.npy", "not points"),
        ("qam-4-gray --sent tx.npy --received late.npy", "align them"),
        ("qam-4-gray --sent tx.npy --received short.npy", "have the shape"),
        ("qam-4-gray --sent tx.npy --received data.npy", "real; both must be complex"),
        ("qam-4-gray --sent tx.npy --received both.mat", "holds tx, rx, note; name one"),
        ("qam-4-gray --sent tx.npy --received both.mat:note", "no array of numbers"),
        ("qam-4-gray --sent tx.npy --received objects.npy", "no .npy file of numbers"),
        ("qam-4-gray --sent tx.npy --received cut.npy", "damaged"),
        ("qam-4-gray --sent tx.npy --received cut.mat:tx", "damaged"),
        ("qam-4-gray --sent tx.npy --received new.mat", "-v7"),
        ("qam-4-gray --sent tx.npy --received rx.csv", ".npy, .npz or .mat"),
        ("qam-4-gray --sent tx.npy --received gone.npy", "no file"),
    ],
)
def test_mistakes_are_named(capture, capsys, arguments, cause):
    np.save("late.npy", np.roll(np.load("rx.npy"), 1, axis=0))
    np.save("short.npy", np.load("rx.npy")[1:])
    np.save("objects.npy", np.array([{}]))
    Path("cut.npy").write_bytes(Path("rx.npy").read_bytes()[:5000])
    Path("cut.mat").write_bytes(Path("both.mat").read_bytes()[:5000])
    Path("new.mat").write_bytes(b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400))
    assert main(["rates", *arguments.split()]) == 2
    assert cause in capsys.readouterr().err
