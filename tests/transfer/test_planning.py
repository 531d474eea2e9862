# SPDX-License-Identifier: GPL-3.0-or-later
"""The rung, the spans and the parity that `send` chooses on the fading rungs."""

import hashlib
import subprocess
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from modem_helpers import noise, random_bytes
from rayleigh import faded
from scipy import stats
from transfers import DATA, arrives, command, file_to_send, outcome, process, sent_samples  # noqa: F401

from gnuradio import voronoi
from gnuradio.voronoi.schemes.advice import rungs
from gnuradio.voronoi.transfer import erasure, planning
from gnuradio.voronoi.transfer.assembler import Assembler
from gnuradio.voronoi.transfer.chunks import Manifest, NotAChunk, pack_chunk, unpack_chunk
from gnuradio.voronoi.transfer.files import describe_file, read_chunks

RUNGS = {rung.name: rung for size in (512, 2048, 8192, 32256) for rung in rungs(size, True)}
WALKING = "--profile multipath --bandwidth 200k --rate 320k"


def planned(length, bandwidth=1.25e6, snr_db=20, **options):
    path = voronoi.profile("multipath", bandwidth)
    name, spans = planning.plan_file(length, path, snr_db, **options)
    return RUNGS[name], spans


@pytest.mark.parametrize("shape", [1, 2.5, 40, 3000])
def test_the_distributions_are_scipys(shape):
    for ratio in 0.01, 0.5, 0.95:
        expected = stats.gamma.cdf(shape * ratio, shape)
        assert planning._gamma_below(shape, ratio) == pytest.approx(expected, rel=1e-3, abs=1e-300)
        assert planning._more_lost_than(3, 200, ratio / 9) == pytest.approx(
            stats.binom.sf(3, 200, ratio / 9)
        )


def test_the_margin_falls_as_a_file_meets_more_fades():
    margins = [20 - planned(length)[0].snr_db for length in (1000, 100_000, 2_000_000)]
    assert margins[0] > 14 > margins[1] > 4 > margins[2] > 2
    assert planned(100_000, 25e3)[0].rate > planned(100_000)[0].rate


def test_only_a_file_of_many_spans_gets_parity():
    assert planned(1000)[1].redundancy == planned(2_000_000)[1].redundancy == 0
    assert 1 < planned(10**9)[1].redundancy < 10


@pytest.mark.parametrize("seed", range(20))
def test_the_spans_hold_the_file_within_their_limits(seed):
    random = np.random.default_rng(seed)
    length, bandwidth = int(2 ** random.uniform(0, 36)), 10 ** random.uniform(4.4, 7.3)
    longest = random.choice([2, 30, np.inf])
    rung, spans = planned(length, bandwidth, random.uniform(5, 35), longest_seconds=longest)
    symbols = spans.blocks * rung.frame_samples
    assert (spans.chunks - 1) * spans.data_bytes < length <= spans.chunks * spans.data_bytes
    assert 8 * spans.data_bytes < symbols * rung.rate
    assert symbols <= min(2**22, min(longest, 300) * bandwidth)


def test_an_snr_below_every_rung_is_refused(capsys):
    assert command("send sent --to x.wav --profile hf --snr -20") == 2
    assert "the most robust needs" in capsys.readouterr().err and not Path("x.wav").exists()


def test_a_file_arrives_at_walking_speed():
    sent = sent_samples(f"{WALKING} --snr 20")
    assert 8 * len(DATA) / len(sent) * 1.6 > 2.5
    power = 1.6 * np.mean(abs(sent) ** 2) / 100
    for seed in range(3):
        samples = faded(np.pad(sent, 5000), "epa", 5, 320e3, np.random.default_rng(seed))
        (samples + noise(len(samples), power, seed)).tofile("heard.cf32")
        assert arrives(f"heard.cf32 {WALKING}")


def test_a_given_redundancy_keeps_its_promise():
    sent = sent_samples(f"{WALKING} --snr 20 --redundancy 40")
    sent[len(sent) // 4 :][: len(sent) // 3] = 0
    sent.tofile("heard.cf32")
    assert arrives(f"heard.cf32 {WALKING}")


def test_parity_brings_back_a_lost_span(monkeypatch):
    monkeypatch.setattr(planning, "MOST_SPAN_SECONDS", 0.2)
    sent = sent_samples(f"{WALKING} --scheme fading-2.03-8192")
    sent[len(sent) // 2 :][: len(sent) // 50] = 0
    sent.tofile("heard.cf32")
    assert arrives(f"heard.cf32 {WALKING}")


def test_a_live_source_that_stops_before_the_last_frame_still_gives_the_file():
    sent = sent_samples(f"{WALKING} --snr 10")
    line = f"receive --from - --format cf32 --out got {WALKING} --timeout 1"
    with process(line, stdin=subprocess.PIPE) as receiver:
        receiver.stdin.write(sent[: int(0.85 * len(sent))].tobytes())
        receiver.stdin.flush()
        assert outcome(receiver)[0] == 0
    assert Path("got").read_bytes() == DATA


def test_a_small_file_pays_nine_bytes():
    manifest = Manifest(3, hashlib.sha256(b"abc").digest(), 3)
    chunk = pack_chunk(manifest, 0, b"abc")
    assert len(chunk) == 3 + 9
    assert unpack_chunk(chunk) == (manifest, 0, b"abc")
    with pytest.raises(NotAChunk, match="damaged"):
        unpack_chunk(chunk.replace(b"abc", b"abd"))


def test_parity_holds_a_few_large_chunks_in_memory_and_not_their_group():
    size, data = 300_001, random_bytes(12_000_000)
    Path("sent").write_bytes(data)
    manifest = describe_file(Path("sent"), size, 5)
    indices = erasure.sent_indices(manifest, erasure.rows_in_pass(manifest, 5))
    tracemalloc.start()
    assembler = Assembler(Path("got"))
    for chunk in read_chunks(Path("sent"), manifest, (i for i in indices if i not in (7, 39))):
        assembler.add(chunk)
    assembler.finish()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert Path("got").read_bytes() == data and peak < len(data) / 2


def test_100_bytes_at_minus_5_db_on_hf_take_one_short_block():
    name, spans = planning.plan_file(100, voronoi.profile("hf", 2400), -4.1)
    assert voronoi.scheme(name).frame_samples * spans.blocks == 8192 and not spans.redundancy
