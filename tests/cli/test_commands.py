# SPDX-License-Identifier: GPL-3.0-or-later
"""demo, schemes and bench."""

import json
import platform
import subprocess
import sys

import pytest
from modem_helpers import run

from gnuradio import blocks, gr, voronoi
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.lab.bench import dvbt


def test_the_demo_shows_leech_beating_qam(capsys):
    assert main(["demo"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines() if "-hybrid" in line]
    (_, leech_rate, _, leech), (_, qam_rate, _, qam) = rows
    assert leech_rate == qam_rate and float(leech) < 1.81e-3 < 5e-3 < float(qam)


def test_schemes_lists_and_advises(capsys):
    assert main(["schemes"]) == 0
    assert set(voronoi.scheme_names()) <= set(capsys.readouterr().out.split())
    assert main(["schemes", "--snr", "23dB", "--json"]) == 0
    assert json.loads(capsys.readouterr().out)["scheme"] == "ladder-7.37"
    assert main(["schemes", "--snr", "nan"]) == 2
    assert "'nan' is not an SNR" in capsys.readouterr().err


def test_bench_reports_each_instruction_set(tmp_path, capsys, on_each_instruction_set):
    path = tmp_path / "bench.json"
    cases = ["awgn", "ldpc 9/10", "ball e8-48", "map e8"]
    assert main(["bench", *cases, "--rounds", "3", "--seconds", "0.002", "--json", str(path)]) == 0
    results = json.loads(path.read_text())["results"]
    assert [r["instruction_set"] for r in results[::4]] == voronoi.instruction_sets()
    for result in results:
        assert 0 < result["per_second"]["low"] <= result["per_second"]["median"]
        assert (result["ratio"] is None) == (result["baseline"] is None)
    assert "awgn channel" in capsys.readouterr().out


@pytest.mark.parametrize(
    "arguments", [["nothing"], ["--rounds", "0"], ["awgn", "--json", "/no/dir"]]
)
def test_bench_refuses_before_it_measures(arguments, capsys):
    assert main(["bench", *arguments]) != 0
    assert capsys.readouterr().err.startswith("gr-voronoi: error: ")


def test_the_dvbt_baseline_decodes_what_it_is_timed_on():
    sink = blocks.vector_sink_b()
    source = blocks.vector_source_c(dvbt.superframe(), True)
    run(source, blocks.head(gr.sizeof_gr_complex, 7_000_000), dvbt.receiver(), sink)
    assert dvbt.packets().tobytes() in 2 * bytes(sink.data())[-len(dvbt.packets()) :]


def test_every_instruction_set_gives_the_known_answers():
    program = (
        "from gnuradio import voronoi as v\n"
        "for name in v.instruction_sets(): v.use_instruction_set(name); print(v.instruction_set())"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout.split(), done.stderr) == (voronoi.instruction_sets(), "")
    assert done.stdout.endswith("plain\n") and (
        "x86" not in platform.machine() or "sse4" in done.stdout
    )
