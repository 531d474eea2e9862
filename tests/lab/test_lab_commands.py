# SPDX-License-Identifier: GPL-3.0-or-later
import re

import pytest
from lab_helpers import custom, run_json

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.cli.main import main


def test_ber_prints_one_list_with_the_promised_fields(capsys):
    points = run_json(capsys, "ber QAM-16-Gray-Uncoded --snr -2:0:1 --snr -5dB --frames 1e1")
    assert [point["snr_db"] for point in points] == [-2, -1, 0, -5]
    for point in points:
        assert point["scheme"] == "qam-16-gray-uncoded"
        assert (point["frames"], point["frame_errors"], point["bits"]) == (10, 10, 40960)
        assert point["ber"] == point["bit_errors"] / point["bits"] > 0.25


def test_flags_reach_the_scheme_and_the_receiver(capsys):
    flags = "--code-rates 1/2 --frame short --iterations 3 --states 4 --mode paper --estimate-noise"
    (point,) = run_json(capsys, f"ber trellis-6-hybrid --snr 14.5 --frames 2 --seed 4 {flags}")
    scheme = voronoi.scheme(
        "trellis-6-hybrid", code_rates="1/2", frame="short", iterations=3, states=4
    )
    settings = {"frames": 2, "seed": 4, "mode": "paper"}
    assert (
        point["bit_errors"]
        == lab.sweep(scheme, 14.5, estimate_noise=True, **settings)[0].bit_errors
    )
    assert point["bit_errors"] != lab.sweep(scheme, 14.5, **settings)[0].bit_errors


def test_a_replay_matches_its_sweep_and_overwrites_nothing(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = "ber qam-16-gray-uncoded --snr 12"
    (point,) = run_json(capsys, f"{command} --frames 1")
    (frame,) = run_json(capsys, f"{command} --replay 0 --save frame.npz")
    assert frame["bit_errors"] == point["bit_errors"] > 0
    assert main(f"{command} --replay 1 --save frame.npz".split()) == 1


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("ber qam-64-reliable --snr 30 --frames 1", r"undetected(.|\n)*qam-64-reliable +30 +0 "),
        (
            "ber qam-16-gray-uncoded --snr 30 --frames 1 --csv",
            r"\nqam-16-gray-uncoded,30.0,4096,0,",
        ),
        ("threshold qam-64-hybrid --frame short --ber 5e-5 --precision 0.3", "floor .* lies above"),
        (
            "threshold qam-16-gray --frame short --frames 24 --precision 0.1",
            r"(?s) 12\.[45]\d\d +- .*needs more --frames",
        ),
        ("rates qam-16-hybrid --snr 40 --samples 1", r"4\.000 \+-0\.000.* 1,1"),
        ("info Leech-72-Hybrid", r"2\^72 points(.|\n)*21600 bytes(.|\n)*17\.32 dB"),
        ("info qam-64", r"gain +0\.00 dB\n.* 3\.68 dB\n.*peaks.*\n.*penalty of 1\.00"),
    ],
)
def test_tables(capsys, command, expected):
    assert main(command.split()) == 0
    assert re.search(expected, capsys.readouterr().out)


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        ("ber leech-72-hybird --snr 17", "leech-72-hybrid"),
        ("ber qam-16-gray --snr 18:17", "reversed"),
        ("ber qam-16-gray --snr 1:2 --replay 0", "one SNR"),
        ("ber qam-16-gray --snr 1 --code-rates 7/8", "7/8"),
        ("threshold qam-16-gray --ber 0", "target"),
        ("threshold qam-16-gray --fer 1e-3 --frames 100", "from 4000"),
        ("plot constellation qam-16 -o picture.doc", ".png"),
        ("plot constellation qam-16 --coordinates 0,2 -o picture.png", "from 0 to 1"),
    ],
)
def test_mistakes_get_one_line(capsys, command, cause):
    assert main(command.split()) == 2
    out, errors = capsys.readouterr()
    assert (out, errors.count("\n")) == ("", 1)
    assert cause in errors


def test_plots_in_each_format(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    lab.sweep(custom("$\\odd_$"), "14,40", frames=2, path="results")
    for command, name, magic in [
        ("ber results", "a.PNG", b"\x89PNG"),
        ("rates qam-16-hybrid --snr -2,9 --samples 1", "b.pdf", b"%PDF"),
        ("constellation e8-24-hybrid --coordinates 2,3", "c.svg", b"<?xml"),
    ]:
        assert main(f"plot {command} -o {name}".split()) == 0
        assert (tmp_path / name).read_bytes().startswith(magic)


def test_a_waterfall_shows_the_counts_and_the_limit():
    points = lab.sweep("qam-16-gray-uncoded", "12,10,40", frames=5)
    (axes,) = lab.plot_errors(points).axes
    curve, no_errors, _, limit = (line for line in axes.lines if len(line.get_xdata()))
    assert curve.get_xydata().tolist() == [[10, points[1].ber], [12, points[0].ber]]
    assert tuple(axes.collections[0].get_segments()[1][:, 1]) == points[0].ber_interval
    assert no_errors.get_xdata() == 40
    assert limit.get_xdata()[0] == pytest.approx(11.761, abs=1e-3)


def test_a_constellation_plot_puts_each_label_at_its_point():
    labels = voronoi.labeling(voronoi.constellation([[8, 0], [4, 4]]), "sp")
    (axes,) = lab.plot_constellation(labels).axes
    assert len({text.get_text() for text in axes.texts}) == 32
    for text in axes.texts:
        x = labels.constellation.encode(labels.map([list(map(int, text.get_text()))]))
        assert text.get_position() == pytest.approx(x[0], abs=0.3)


@pytest.mark.parametrize(
    ("line", "reading"),
    [
        ("ber qam-16-gray-uncoded --frames 1 --snr 17,5", "read as 17 and 5 dB"),
        ("ber qam-16-gray-uncoded --frames 1 --snr 3,5", "read as 3 and 5 dB"),
        ("ber qam-16-gray-uncoded --frames 1 --snr 17,25", "read as 17 and 25 dB"),
        ("ber qam-16-gray-uncoded --frames 1 --snr 17:18:0,5", "a fraction needs a point"),
        ("schemes --snr 17,5", "read as 17 and 5 dB"),
        ("ber qam-16-gray-uncoded --frames 1 --snr 17,17.5", ""),
        ("ber qam-16-gray-uncoded --frames 1 --snr 10,12,14", ""),
    ],
)
def test_a_comma_that_may_be_a_decimal_one_is_explained(line, reading, capsys):
    main(line.split())
    errors = capsys.readouterr().err
    assert reading in errors if reading else "point" not in errors
