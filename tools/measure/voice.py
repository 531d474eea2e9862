# SPDX-License-Identifier: GPL-3.0-or-later
"""The figures of docs/voice-radio.md: a file of 150 kB through `send`, two radios and `receive`."""

import contextlib
import io
import math
import re
import tempfile
from pathlib import Path

import numpy as np
import voice_radios
import weak_hf
from scipy.io import wavfile

from gnuradio import voronoi
from gnuradio.voronoi.cli.main import main

FILE_BYTES = 150_000
# A steady signal's peaks are this far above its mean in the best other open modem.
PEER_PEAK_DB = 6.8
# Each has the profile, the channel's SNR, and the --snr that goes with it.
CASES = [
    ("ssb", 10, 10.9),
    ("ssb", 20, 20.9),
    ("ssb", 30, 30.9),
    ("fm", 16, 14.5),
    ("fm", 30, 27),
    ("hf", 14, 14.9),
    ("hf", 23, 23.9),
]
CHANNELS = {
    "ssb": lambda *given: voice_radios.ssb(*given, mistuned_hz=100, ppm=200),
    "fm": voice_radios.fm,
    "hf": lambda *given: voice_radios.ssb(*given, fades=True, mistuned_hz=100, ppm=200),
}


def _run(*arguments):
    with contextlib.redirect_stdout(io.StringIO()) as text, contextlib.redirect_stderr(text):
        main(list(map(str, arguments)))
    return text.getvalue()


def transfer(profile, snr_db, told_db, seed, channel, at_equal_peaks=False):
    """Bit/s with every sample counted or 0, the peak over the mean, and the SNR that is reported.

    At equal peaks, both SNRs fall by as much as this signal's peaks are higher than the peer's.
    """
    random = np.random.default_rng(seed)
    with tempfile.TemporaryDirectory() as folder:
        sent, air, got = (Path(folder, name) for name in ("sent", "air.wav", "got"))
        sent.write_bytes(random.bytes(FILE_BYTES))
        lower_db = 0
        while True:
            unpaused = "--profile", profile, "--ptt-limit", 3600
            _run("send", sent, "--to", air, *unpaused, "--snr", told_db - lower_db)
            audio = wavfile.read(air)[1] / 32768
            peak_db = voice_radios.peak_over_mean_db(audio)
            if not at_equal_peaks or peak_db - PEER_PEAK_DB <= lower_db:
                break
            lower_db = math.ceil(10 * (peak_db - PEER_PEAK_DB)) / 10
        heard = channel(audio, snr_db - lower_db, random)
        wavfile.write(air, voice_radios.RATE, np.int16(30_000 * heard / abs(heard).max()))
        said = re.search(
            r"was (\S+) dB", _run("receive", "--from", air, "--out", got, "--profile", profile)
        )
        arrived = got.exists() and got.read_bytes() == sent.read_bytes()
    bit_rate = 8 * FILE_BYTES * voice_radios.RATE / len(audio)
    return bit_rate * arrived, peak_db, float(said[1]) if said else math.nan


def measure_voice(seeds=range(100, 103), cases=CASES, channels=CHANNELS, peaks=(False, True)):
    for at_equal_peaks in peaks:
        for profile, snr_db, told_db in cases:
            if at_equal_peaks and profile == "fm":  # that channel already goes by the peak
                continue
            rates, peaks_db, heard_db = np.transpose(
                [
                    transfer(profile, snr_db, told_db, seed, channels[profile], at_equal_peaks)
                    for seed in seeds
                ]
            )
            print(
                f"{profile} at {snr_db} dB{', equal peaks' * at_equal_peaks}: "
                f"{np.count_nonzero(rates)} of {len(rates)} arrive, at "
                f"{min(rates[rates > 0], default=0):.0f} bit/s or more; peaks of up to "
                f"{max(peaks_db):.1f} dB; heard at {min(heard_db):.1f} to {max(heard_db):.1f} dB",
                flush=True,
            )


def measure_weak(tries=50):
    """A packet of 100 bytes on the advised rung of `hf`, on the poor channel and 100 Hz aside."""
    for bandwidth, snr_db in (2400, -5), (1000, -5), (500, -5), (300, -5), (500, -10):
        path, random = voronoi.profile("hf", bandwidth), np.random.default_rng(100)
        scheme = path.fastest_scheme(snr_db + 10 * math.log10(3000 / bandwidth))
        sound = weak_hf.sound_of(random.bytes(100), scheme, path)
        count = sum(len(weak_hf.heard(sound, path, snr_db, random, 100)) for _ in range(tries))
        seconds = len(sound) / voice_radios.RATE
        print(f"{bandwidth} Hz at {snr_db} dB: {count} of {tries} in {seconds:.1f} s", flush=True)
