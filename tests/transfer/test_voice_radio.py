# SPDX-License-Identifier: GPL-3.0-or-later
"""`send` and `receive` through voice radios, in WAV files and pipes."""

import itertools
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest
import soundfile
import voice_faults
import voice_radios as radios
from modem_helpers import random_bytes
from scipy import signal
from transfers import command, outcome, process

DATA = random_bytes(2000)


@pytest.fixture(autouse=True)
def small_file(in_scratch_folder):
    Path("sent").write_bytes(DATA)


def sent_audio(options):
    assert command(f"send sent --to sent.wav {options}") == 0
    audio, rate = soundfile.read("sent.wav")
    assert audio.ndim == 1 and rate == 48000
    return audio


def arrives(options):
    return command(f"receive --out got {options}") == 0 and Path("got").read_bytes() == DATA


def survives(audio, profile):
    soundfile.write("heard.wav", 0.5 * audio / abs(audio).max(), 48000)
    return arrives(f"--from heard.wav --profile {profile}")


@pytest.mark.parametrize(
    ("profile", "snr_db", "mistuned_hz", "inverts"),
    [
        ("ssb", 8, 100, True),
        ("ssb", 23, -100, False),
        ("hf", 20, -100, True),
        ("hf", 12, 100, False),
    ],
)
def test_all_faults_of_two_ssb_radios_at_once(profile, snr_db, mistuned_hz, inverts, capsys):
    audio = sent_audio(f"--profile {profile} --snr {snr_db} --format audio --redundancy 0")[14400:]
    random, ppm = np.random.default_rng(snr_db), 2 * mistuned_hz
    heard = radios.ssb(audio, snr_db, random, False, mistuned_hz, ppm, 2700, inverts)
    assert survives(heard, profile)
    said = capsys.readouterr()
    assert float(re.search(r"band was (\S+) dB", said.out)[1]) == pytest.approx(
        snr_db + 0.4, abs=1.3
    )
    assert ("opposite sidebands" in said.err) == inverts


@pytest.mark.parametrize("undo", [False, True])
@pytest.mark.parametrize(("profile", "snr_db"), [("fm", 33), ("hf", 22)])
def test_emphasis_at_one_end_alone(profile, snr_db, undo):
    audio = sent_audio(f"--profile {profile} --snr {snr_db} --redundancy 0")
    assert survives(
        radios.emphasized(radios.ssb(audio, 45, np.random.default_rng(1)), undo), profile
    )


@pytest.mark.parametrize("channel", [radios.fm, radios.stock_fm])
def test_fm_radios(channel):
    audio = sent_audio("--profile fm --snr 14.5")
    assert survives(channel(audio, 16, np.random.default_rng(2)), "fm")


def test_the_ionosphere():
    audio = sent_audio("--profile hf --snr 15")
    assert survives(radios.ssb(audio, 14, np.random.default_rng(3), fades=True), "hf")


@pytest.mark.parametrize(
    ("rate", "subtype", "gains"),
    [
        (8000, "PCM_U8", [1]),
        (11025, "PCM_16", [1, 1]),
        (22050, "PCM_24", [1]),
        (44100, "FLOAT", [0, 1]),
        (96000, "PCM_32", [1, -1]),
    ],
)
def test_any_usual_wav_file(rate, subtype, gains):
    audio = signal.resample_poly(sent_audio("--profile ssb --snr 20"), rate, 48000)
    offsets = 0.2 * (np.array(gains) == 0)
    soundfile.write("other.wav", np.outer(audio, gains) + offsets, rate, subtype)
    assert arrives("--from other.wav --profile ssb")


@pytest.mark.parametrize("ours", [0, 1])
def test_of_two_channels_the_one_with_the_signal_counts(ours, capsys):
    audio = sent_audio("--profile fm --snr 20")
    both = np.random.default_rng(4).normal(size=(len(audio), 2)).clip(-1, 1)
    both[:, ours] = audio / 5
    soundfile.write("two.wav", both, 48000)
    assert arrives("--from two.wav --profile fm")
    assert float(re.search(r"band was (\S+) dB", capsys.readouterr().out)[1]) > 20


@pytest.mark.parametrize(
    "options",
    [
        "--profile fm --rate 44.1k",
        "--profile ssb --bandwidth 500 --rate 8k",
        "--profile direct --bandwidth 12k --format audio",
        "--profile ssb --format wav",
    ],
)
def test_other_rates_and_bands_and_i_and_q(options):
    assert command(f"send sent --to air.wav --snr 25 {options}") == 0
    assert soundfile.info("air.wav").channels == 1 + options.endswith("wav")
    assert arrives(f"--from air.wav {options.removesuffix('--format wav')}")


def test_a_pipe_takes_a_wav_stream_or_bare_samples():
    line = "send sent --to - --profile ssb --snr 20 --format audio --rate 8k"
    with process(line, stdout=subprocess.PIPE) as sender:
        stream = sender.stdout.read()
        assert outcome(sender)[0] == 0
    Path("stream").write_bytes(stream)
    Path("bare").write_bytes(stream[44:])
    assert arrives("--from stream --profile ssb")
    assert arrives("--from bare --profile ssb --format audio --rate 8k")


def test_the_callsign_is_morse_at_twenty_words_a_minute():
    plain = sent_audio("--profile ssb --snr 20")
    audio = sent_audio("--profile ssb --snr 20 --callsign n0call/p")
    level = abs(signal.hilbert(audio))[len(plain) :: 48]
    runs = [(on, len(list(run)) / 60) for on, run in itertools.groupby(level > level.max() / 2)]
    signs = {(True, 1): ".", (True, 3): "-", (False, 1): "", (False, 3): " "}
    assert "".join(signs[on, round(dots)] for on, dots in runs[1:-1]) == (
        "-. ----- -.-. .- .-.. .-.. -..-. .--."
    )
    assert survives(audio, "ssb")


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda audio: (8 * audio).clip(-1, 1), "turn down"),
        (lambda audio: 1.5e-4 * audio, "turn up"),
        (lambda audio: 0 * audio, "check the cable"),
        (lambda audio: np.random.default_rng(1).permutation(audio), "check any --profile"),
    ],
)
def test_a_failure_comes_with_advice(spoil, reason, capsys):
    soundfile.write("bad.wav", spoil(sent_audio("--profile ssb --snr 35")), 48000)
    assert not arrives("--from bad.wav --profile ssb")
    assert reason in capsys.readouterr().err


@pytest.mark.parametrize("seconds", [-0.003, 0.021])
def test_slips_are_not_taken_for_another_clock(seconds, capsys):
    Path("long").write_bytes(data := random_bytes(30_000))
    assert command("send long --to x.wav --rate 8k --profile ssb --snr 15") == 0
    audio = voice_faults.slipped(soundfile.read("x.wav")[0], 3, seconds, np.random.default_rng(5))
    soundfile.write("x.wav", np.pad(audio, 4000), 8000)
    assert command("receive --from x.wav --out got") == 0 and Path("got").read_bytes() == data
    assert "found a signal" not in capsys.readouterr().err


def test_floats_that_are_no_numbers_cost_only_their_own_place():
    audio = sent_audio("--profile ssb --snr 20")
    audio[[100, 16000, 16001]] = np.nan, np.inf, 1e38
    soundfile.write("bad.wav", audio, 48000, "FLOAT")
    assert arrives("--from bad.wav --profile ssb")


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("send sent --to x.wav --format audio", "audio needs --profile"),
        ("send sent --to audio:", "audio needs --profile"),
        ("send sent --to x.wav --profile multipath --format audio", "samples per hertz"),
        ("send sent --to x.wav --profile ssb --rate 5k", "from 6 kHz"),
        ("send sent --to x.wav --profile ssb --ptt rigctld", "only for a sound card"),
        ("send sent --to x.cf32 --profile ssb --callsign N0CALL", "only for audio"),
        ("send sent --to x.wav --profile ssb --callsign N0_CALL", "letters, digits"),
        ("send sent --to x.wav --profile ssb --lead -1", "--lead must be"),
        ("send sent --to x.sigmf-meta --profile ssb --format audio", "not for SigMF"),
        ("send sent --to audio: --profile ssb --ptt-mic", "only for --ptt rigctld"),
        ("send sent --to audio: --profile ssb --ptt vox", "--ptt is rigctld"),
        ("send sent --to audio: --profile ssb --ptt rigctld:70000", "--ptt is rigctld"),
        ("send sent --to audio: --profile ssb --ptt-limit nan", "--ptt-limit must be"),
        ("receive --out x --from six.wav --profile ssb", "has 6"),
        ("receive --out x --from song --profile ssb --format audio", "libsndfile cannot read"),
    ],
)
def test_mistakes_are_named(line, reason, capsys):
    soundfile.write("mono.wav", np.zeros(100), 48000)
    soundfile.write("six.wav", np.zeros((100, 6)), 48000)
    Path("song").write_bytes(b"OggS\0\2" + bytes(300))
    assert command(line) == 2
    assert reason in capsys.readouterr().err and not list(Path().glob("x*"))
