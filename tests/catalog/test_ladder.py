# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder: what its table claims, that the rungs do it, and the advice."""

import hashlib
import json
import re
from pathlib import Path

import numpy as np
import pytest
from flow import count_errors, random_bits, through
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binom

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import main
from gnuradio.voronoi.schemes.advice import frame_sizes, rungs, working_snr_db
from gnuradio.voronoi.schemes.catalog import RELIABLE_SCHEMES

EVERY = [rung for size in frame_sizes() for rung in rungs(size)]


def gap_db(snr_db, rate):
    return snr_db - 10 * np.log10(2**rate - 1)


def frames_lost(scheme, snr_db, frames):
    link = voronoi.awgn_channel(snr_db, seed=7), voronoi.receiver(scheme)
    return count_errors(scheme, frames, *link).counts().frame_errors


@pytest.mark.parametrize(("size", "step_db"), [(None, 0.55), (8192, 1.2), (2048, 1.3), (512, 1.4)])
def test_it_climbs_from_0_to_35_db(size, step_db):
    snrs, rates = np.array([(rung.snr_db, rung.rate) for rung in rungs(size)]).T
    assert snrs[0] <= (0 if size is None else 0.1) and snrs[-1] >= 35
    assert np.diff(snrs).min() > 0 and np.diff(snrs).max() <= step_db
    assert np.diff(rates).min() > 0


def test_the_gaps_to_shannon():
    high = [gap_db(rung.snr_db, rung.rate) for rung in rungs() if rung.rate >= 5]
    assert max(high) <= 0.65 and np.mean(high) <= 0.60
    assert max(gap_db(rung.snr_db, rung.rate) for rung in rungs()) <= 1.1
    assert max(gap_db(rung.snr_db, rung.rate) for rung in rungs(2048) if rung.rate >= 4) <= 1.5

    snrs, steps = np.arange(14, 34, 0.01), rungs()
    advised = [max(rung.rate for rung in steps if rung.snr_db <= snr) for snr in snrs]
    gaps = gap_db(snrs, np.array(advised))
    assert gaps.mean() <= 1.0 and gaps.max() <= 1.3


def test_each_claim_has_a_run_that_bounds_it():
    by_name = {rung.name: rung for rung in EVERY}
    for rung in EVERY:
        assert rung.loss == (1e-3 if rung.frame_samples > 8192 else 1e-2)
        assert binom.cdf(rung.frame_errors, rung.frames, rung.loss) <= 0.025
        assert by_name[rung.measured_on].measured_on == rung.measured_on


@pytest.mark.parametrize("size", frame_sizes())
def test_every_rung_works_at_its_snr_and_not_far_below(size):
    lost = 0
    for rung, scheme in zip(rungs(size), voronoi.ladder(size), strict=True):
        assert (scheme.name, scheme.frame_samples, scheme.has_check) == (rung.name, size, True)
        assert scheme.rate == rung.rate == 8 * scheme.payload_bytes / size
        assert scheme.name.split("-")[1] == f"{scheme.rate:.2f}"
        lost += frames_lost(scheme, scheme.needed_snr_db, 4)
        assert frames_lost(scheme, rung.snr_db - 70 / size**0.5, 1) == 1, rung.name
    assert lost <= binom.isf(1e-3, 4 * len(rungs(size)), rung.loss)


@pytest.mark.parametrize("name", ["ladder-1.00-512", "ladder-5.39-2048", "ladder-7.37"])
def test_noise_and_silence_are_never_decoded(name):
    for code in voronoi.scheme(name).codes[:2]:
        noise = np.random.default_rng(0).normal(size=(3, code.length))
        for llr in (noise, 0 * noise, noise / 1000):
            assert not code.decode(llr)[3].any()


def test_the_outer_code_mends_what_the_ldpc_code_accepts():
    code = voronoi.scheme("ladder-7.37").codes[1]
    information = random_bits(code.information_bits)
    word = code.encode(information)
    llr = 40.0 * word - 20
    llr[[3, 4000, 9000]] *= -50
    decoded, decided, _, converged = code.decode(llr)
    assert (
        converged.all() and np.array_equal(decoded, information) and np.array_equal(decided, word)
    )


@pytest.mark.parametrize("name", RELIABLE_SCHEMES)
def test_no_dvb_s2_scheme_is_faster_than_the_advised_rung(name):
    other = voronoi.scheme(name)
    assert voronoi.fastest_reliable_scheme(working_snr_db(other)).rate > other.rate


@given(st.floats(1, 60), st.sampled_from(frame_sizes()))
def test_advice_names_the_fastest_rung_that_works(snr_db, size):
    best = voronoi.fastest_reliable_scheme(snr_db, frame_samples=size)
    assert best.needed_snr_db <= snr_db and best.frame_samples == size
    assert all(rung.snr_db > snr_db for rung in rungs(size) if rung.rate > best.rate)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: voronoi.fastest_reliable_scheme(-3), r"works at -3 dB; .* needs -0\.\d dB"),
        (lambda: voronoi.fastest_reliable_scheme(1, modem=True), "on the modem"),
        (lambda: voronoi.fastest_reliable_scheme(float("nan")), "SNR"),
        (lambda: voronoi.ladder(1000), "8192, 2048, 512 samples, not 1000"),
        (lambda: voronoi.scheme("ladder-7.4"), r"did you mean ladder-7\.37"),
        (lambda: voronoi.scheme("ladder-7.37", code_rates="1/2"), "its own codes"),
        (lambda: working_snr_db(voronoi.scheme("ladder-7.37", states=4)), "not been measured"),
    ],
)
def test_mistakes_are_named(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_commands_list_and_choose_rungs(capsys, tmp_path):
    assert main(["schemes", "--ladder", "2048", "--json"]) == 0
    listed = json.loads(capsys.readouterr().out)
    assert [row["scheme"] for row in listed] == [rung.name for rung in rungs(2048)]
    assert all(0 < row["fer_bound"] <= 1e-2 for row in listed)
    assert main(["schemes", "--snr", "23", "--modem"]) == 0
    assert capsys.readouterr().out.startswith("ladder-7.37: 7.37 bits a symbol, from 22.")
    assert main(["ber", "ladder-7.37", "--snr", "22,23", "--frames", "2", "--json"]) == 0
    assert [row["frame_errors"] for row in json.loads(capsys.readouterr().out)] == [2, 0]
    assert main(["plot", "ladder", "-o", str(tmp_path / "stairs.png")]) == 0
    assert (tmp_path / "stairs.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    ("size", "checksum"),
    [
        (32256, "25095064e34fd0f3"),
        (8192, "ab5a796889b6839b"),
        (2048, "30034bfd54e3ebc5"),
        (512, "45e016e6fd218042"),
    ],
)
def test_the_rungs_keep_their_samples(size, checksum):
    digest = hashlib.sha256()
    for scheme in voronoi.ladder(size):
        data = np.frombuffer(hashlib.shake_128(b"rung").digest(scheme.payload_bytes), np.uint8)
        samples = through(data, voronoi.transmitter(scheme, scramble=False), dtype=np.complex64)
        halves = np.round(2 * samples.view(np.float32) / scheme.constellation.scale)
        digest.update(scheme.name.encode() + halves.astype("<i2").tobytes())
    assert digest.hexdigest()[:16] == checksum


@pytest.mark.parametrize("size", frame_sizes())
def test_a_codeword_meets_the_checks_of_the_documented_table(size):
    tables = Path(__file__).parents[2] / "lib/catalog/tables"
    scheme = voronoi.fastest_reliable_scheme(20, frame_samples=size)
    name = re.search(rf"^{scheme.name} .* (\S+) \S+$", (tables / "rungs.inc").read_text(), re.M)[1]
    table = re.search(rf"code {name} (.*?)\n\n", (tables / f"codes-{size}.inc").read_text(), re.S)
    heading, *layers = table[1].splitlines()
    lift, groups, punctured, accumulated, correctable = map(int, heading.split())

    information = random_bits(scheme.codes[0].information_bits)
    inner = information
    if correctable:
        inner = voronoi.bch_code(groups * lift, correctable).encode(information)
    word = list(inner.reshape(groups, lift))

    def sum_of(layer):
        edges = (map(int, edge.split(":")) for edge in layer.split())
        return sum(np.roll(word[group], -shift) for group, shift in edges) % 2

    steps = np.cumsum(np.transpose([sum_of(layer) for layer in layers[:accumulated]])) % 2
    word += list(steps.reshape(lift, accumulated).T)
    for layer in layers[accumulated:]:
        word.append(sum_of(layer))
    assert np.array_equal(scheme.codes[0].encode(information), np.ravel(word[punctured:]))
