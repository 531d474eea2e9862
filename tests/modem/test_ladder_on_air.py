# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder through the modem."""

import json

import numpy as np
import pytest
from modem_helpers import Reception, modulate, random_bytes

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.schemes.advice import frame_sizes


@pytest.mark.parametrize("size", frame_sizes())
def test_the_receiver_learns_every_rung_from_the_header(size):
    schemes = voronoi.ladder(size)
    payloads = [
        random_bytes(voronoi.modem_tx(s, frame_symbols=1).frame_bytes, n)
        for n, s in enumerate(schemes)
    ]
    got = Reception(
        np.concatenate(
            [modulate(*pair, frame_symbols=1) for pair in zip(payloads, schemes, strict=True)]
        )
    )
    assert [value for _, key, value in got.tags if key == "scheme"] == [s.name for s in schemes]
    assert got.data == b"".join(payloads)


@pytest.mark.parametrize("size", [None, 2048])
@pytest.mark.parametrize("snr_db", [2, 8, 15, 25, 34])
def test_the_advised_rung_crosses_a_radio(snr_db, size):
    scheme = voronoi.fastest_reliable_scheme(snr_db, modem=True, frame_samples=size)
    data = random_bytes(6 * scheme.payload_bytes)
    assert Reception(Radio().apply(modulate(data, scheme), snr_db, seed=0)).data == data


@pytest.mark.parametrize("size", [None, 2048])
@pytest.mark.parametrize("snr_db", [4, 15, 25, 34])
def test_a_fading_rung_crosses_a_radio_and_is_learnt_from_the_header(snr_db, size):
    scheme = voronoi.fastest_reliable_scheme(snr_db, modem=True, frame_samples=size, fading=True)
    data = random_bytes(4 * scheme.payload_bytes)
    got = Reception(Radio().apply(modulate(data, scheme), snr_db, seed=0))
    assert got.data == data and {value for _, key, value in got.tags if key == "scheme"} == {
        scheme.name
    }


def test_send_chooses_by_snr(tmp_path, capsys):
    sent, signal, copy = (str(tmp_path / name) for name in ("sent", "signal.cs16", "copy"))
    (tmp_path / "sent").write_bytes(random_bytes(50_000))
    assert main(["send", sent, "--to", signal, "--snr", "23"]) == 0
    assert capsys.readouterr().out.endswith(
        f" with {voronoi.fastest_reliable_scheme(23, modem=True)}\n"
    )
    assert main(["receive", "--from", signal, "--out", copy]) == 0
    assert (tmp_path / "copy").read_bytes() == (tmp_path / "sent").read_bytes()
    assert main(["send", sent, "--to", signal, "--snr", "-5"]) == 2
    assert "no rung works at -5 dB with the profile direct" in capsys.readouterr().err


def test_goodput_is_within_its_distance_of_shannon(tmp_path, capsys):
    plot = tmp_path / "staircase.png"
    assert (
        main(["goodput", "--snr", "8:33:1.25", "--frames", "1", "--json", "--plot", str(plot)]) == 0
    )
    points = json.loads(capsys.readouterr().out)
    gaps = [point["snr_db"] - 10 * np.log10(2 ** point["bits"] - 1) for point in points]
    assert gaps == pytest.approx([point["gap_db"] for point in points])
    assert len(gaps) == 21 and 1 < np.mean(gaps) < 2.2 and max(gaps) < 3.2
    assert plot.stat().st_size > 10_000


@pytest.mark.parametrize(
    ("snrs", "summary"), [("32", "Nothing arrived."), ("8,32", "leaves out 1 of 2 SNRs")]
)
def test_goodput_gives_no_gap_where_nothing_arrives(snrs, summary, capsys):
    noisy = "--frames 1 --channel radio:bits=5"
    assert main(["goodput", "--snr", snrs, *noisy.split()]) == 0
    output = capsys.readouterr().out
    assert summary in output and "inf" not in output
