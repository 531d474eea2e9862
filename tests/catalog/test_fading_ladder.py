# SPDX-License-Identifier: GPL-3.0-or-later
"""The fading rungs: what their table claims, that they do it, and the advice."""

import hashlib
import json

import numpy as np
import pytest
from flow import random_bytes, run, sink, source
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import brentq
from scipy.special import exp1
from scipy.stats import binom

from gnuradio import gr, voronoi
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.schemes.advice import frame_sizes, rungs, working_snr_db

LONG = rungs(fading=True)
NEAR_5_BITS = min(LONG, key=lambda rung: abs(rung.rate - 5))


def rayleigh_limit_db(rate):
    def spare(db):
        return np.exp(10 ** (-db / 10)) * exp1(10 ** (-db / 10)) / np.log(2) - rate

    return brentq(spare, -15, 50)


def gap_db(rung):
    return rung.snr_db - rayleigh_limit_db(rung.rate)


def test_the_long_rungs_climb_from_minus_11_to_35_db():
    snrs, steady, rates = np.array([(r.snr_db, r.gaussian_snr_db, r.rate) for r in LONG]).T
    assert snrs[0] <= -11 and snrs[-1] >= 35
    assert np.diff(snrs).min() > 0 and np.diff(snrs)[snrs[1:] > 0].max() <= 0.7 + 1e-9
    assert np.diff(steady).min() > 0 and np.diff(rates).min() > 0 and (steady < snrs).all()


@pytest.mark.parametrize("size", frame_sizes()[1:])
def test_the_short_ladders_are_coarser(size):
    snrs = [rung.snr_db for rung in rungs(size, True)]
    assert snrs[0] <= 0 and snrs[-1] >= 35
    assert np.diff(snrs).min() > 0 and np.diff(snrs).max() < 1.8


def test_the_gaps_to_capacity():
    assert np.mean([gap_db(rung) for rung in LONG if rung.rate >= 5]) <= 1.6
    assert max(gap_db(rung) for rung in LONG if rung.rate > 0.25) <= 2.1
    steady = [r.gaussian_snr_db - 10 * np.log10(2**r.rate - 1) for r in LONG if r.rate >= 3.5]
    assert np.mean(steady) <= 1.2

    snrs = np.arange(9, 33, 0.02)
    limits = {rung.snr_db: rayleigh_limit_db(rung.rate) for rung in LONG}
    gaps = snrs - [max(limit for own, limit in limits.items() if own <= snr) for snr in snrs]
    assert gaps.mean() <= 2.1 and gaps.max() <= 2.6


@pytest.mark.parametrize("size", frame_sizes())
def test_each_claim_has_a_run_that_bounds_it(size):
    for rung in rungs(size, True):
        assert rung.loss == (1e-3 if size > 8192 else 1e-2) and rung.measured_on == rung.name
        assert binom.cdf(rung.frame_errors, rung.frames, rung.loss) <= 0.05
        assert binom.cdf(rung.gaussian_frame_errors, rung.gaussian_frames, rung.loss) <= 0.05


@pytest.mark.parametrize("size", frame_sizes())
def test_every_rung_works_at_both_snrs_and_keeps_its_samples(size):
    lost, digest = 0, hashlib.sha256()
    for index, rung in enumerate(rungs(size, True)):
        scheme = voronoi.scheme(rung.name)
        assert scheme.rate == rung.rate == 8 * scheme.payload_bytes / size and scheme.has_check
        assert scheme.name.split("-")[:2] == ["fading", f"{scheme.rate:.2f}"]
        assert scheme.constellation.name == rung.points
        data = hashlib.shake_128(b"rung").digest(scheme.payload_bytes)
        sent = scheme.encode(data, scramble=False)
        for channel, snr_db in (Rayleigh(), scheme.needed_snr_db), (Awgn(), scheme.gaussian_snr_db):
            got = scheme.decode(*channel.observe(sent, snr_db, index), scramble=False)
            lost += got.data.tobytes() != data
        if index % 8 == 0:
            below = Rayleigh().observe(sent, rung.snr_db - 120 / size**0.5, index)
            assert not scheme.decode(*below, scramble=False).frame_good.any(), rung.name
        halves = np.round(2 * sent.view(np.float32) / scheme.constellation.scale)
        digest.update(scheme.name.encode() + halves.astype("<i2").tobytes())
    assert lost <= binom.isf(1e-3, 2 * len(rungs(size, True)), rung.loss)
    assert digest.hexdigest()[:16] == CHECKSUMS[size]


CHECKSUMS = {
    32256: "06601bc7eff50d22",
    8192: "7c7fea3b73e0bf54",
    2048: "e16167017d2f9e26",
    512: "4b93bd0850286955",
}


@pytest.mark.parametrize("start", [0, 12_345, 31_600])
def test_a_burst_of_2_percent_costs_under_0_7_db(start):
    scheme = voronoi.scheme(NEAR_5_BITS.name)
    data = random_bytes(2 * scheme.payload_bytes, start)
    received, snr_db = Rayleigh().observe(scheme.encode(data), scheme.needed_snr_db + 0.6, start)
    for values, erased in (received, 1000), (snr_db, -np.inf):
        values.reshape(2, -1)[:, start : start + 646] = erased
    assert np.array_equal(scheme.decode(received, snr_db).data, data)


def test_the_blocks_take_each_samples_snr():
    scheme = voronoi.scheme(LONG[-1].name)
    data = random_bytes(2 * scheme.payload_bytes)
    graph, sent = gr.top_block(), sink(np.complex64)
    graph.connect(source(data), voronoi.transmitter(scheme), sent)
    run(graph)
    received, snr_db = Rayleigh().observe(np.array(sent.data()), scheme.needed_snr_db, 0)
    graph, receiver, end = gr.top_block(), voronoi.receiver(scheme), sink(np.uint8)
    graph.connect(source(received), receiver, end)
    graph.connect(source(snr_db.astype(np.float32)), (receiver, 1))
    run(graph)
    assert np.array_equal(end.data(), data)


@pytest.mark.parametrize("more_db", [0, 3, 30])
def test_without_fading_it_need_not_be_told_the_snr(more_db):
    scheme = voronoi.scheme(NEAR_5_BITS.name)
    data, snr_db = random_bytes(scheme.payload_bytes), scheme.gaussian_snr_db + more_db
    got = scheme.decode(Awgn().apply(scheme.encode(data), snr_db, 0))
    assert np.array_equal(got.data, data) and got.snr_db == pytest.approx(snr_db, abs=0.1)


def test_noise_silence_and_erasures_are_never_good():
    for rung in (*rungs(512, True)[::6], NEAR_5_BITS):
        scheme = voronoi.scheme(rung.name)
        silence = np.zeros(scheme.frame_samples, np.complex64)
        for samples, snr_db in (silence, 30), (silence, -50), (Awgn().apply(silence, 0, 0), None):
            assert not scheme.decode(samples, snr_db).frame_good.any()


@settings(max_examples=20)
@given(st.floats(1, 60), st.sampled_from(frame_sizes()))
def test_advice_names_the_fastest_rung_that_works(snr_db, size):
    best = voronoi.fastest_reliable_scheme(snr_db, frame_samples=size, fading=True)
    assert best.name.startswith("fading-") and best.frame_samples == size
    assert best.needed_snr_db == working_snr_db(best) <= snr_db
    assert all(rung.snr_db > snr_db for rung in rungs(size, True) if rung.rate > best.rate)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: voronoi.fastest_reliable_scheme(-13, fading=True), r"fading-0\.\d+, needs -1"),
        (lambda: voronoi.scheme("fading-5"), f"--fading.*did you mean {NEAR_5_BITS.name}"),
        (lambda: voronoi.scheme(NEAR_5_BITS.name, planes=1), "its own codes.*fading-.*-512"),
        (lambda: working_snr_db(voronoi.scheme("e8-20-fading")), "not been measured"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_commands_list_describe_and_draw_them(capsys, tmp_path):
    assert main(["schemes", "--fading", "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)
    assert [row["gap_db"] for row in listed] == pytest.approx(list(map(gap_db, LONG)), abs=1e-3)
    name, snr_db = NEAR_5_BITS.name, NEAR_5_BITS.snr_db
    assert main(["schemes", "--fading", "--snr", str(snr_db + 0.1)]) == 0
    assert main(["info", name]) == 0
    advice, info = capsys.readouterr().out.split("\n", 1)
    assert advice.startswith(name) and f"{snr_db:.2f} dB in Rayleigh fading" in info
    snrs = f"{snr_db - 1},{snr_db}"
    assert main(["ber", name, "--snr", snrs, "--frames=2", "--channel=rayleigh", "--json"]) == 0
    assert [row["frame_errors"] for row in json.loads(capsys.readouterr().out)] == [2, 0]
    for kind in (["ladder", "--fading"], ["constellation", name]):
        assert main(["plot", *kind, "-o", str(tmp_path / f"{kind[0]}.png")]) == 0
        assert (tmp_path / f"{kind[0]}.png").stat().st_size > 10_000
