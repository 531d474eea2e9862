# SPDX-License-Identifier: GPL-3.0-or-later
"""Random recordings of a file, for a receiver that is told nothing."""

import contextlib
import io
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.fft import next_fast_len
from scipy.io import wavfile
from scipy.signal import hilbert, resample

from gnuradio.voronoi.cli.main import main

PROFILES = "direct", "low-peak", "multipath", "own", "ssb", "hf", "fm"


@dataclass
class Recording:
    path: Path
    data: bytes
    description: str


def command(*words):
    """What it said."""
    said = io.StringIO()
    with contextlib.redirect_stdout(said), contextlib.redirect_stderr(said):
        main([str(word) for word in words])
    return said.getvalue()


def between(random, low, high):
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def through_air(samples, sps, new_sps, cycles, snr_db, random):
    """At another rate and so many cycles a sample aside, with noise around it and under it."""
    power = np.mean(abs(samples[samples != 0]) ** 2)
    before = int(between(random, 100, 30_000) * sps)
    count = next_fast_len(before + len(samples) + 1000)
    padded = np.pad(samples.astype(np.complex64), (before, count - before - len(samples)))
    wide = resample(padded, round(count * new_sps / sps))
    wide *= np.exp(2j * np.pi * cycles * np.arange(len(wide)))
    noise = random.standard_normal(2 * len(wide), np.float32).view(np.complex64)
    wide += noise * np.sqrt(power * len(wide) / count * sps / 2 / 10 ** (snr_db / 10))
    return 0.05 * wide / np.std(wide)


def draw(seed, folder, snr_db=6, most_sps=100):
    """A file of 1.5 to 6 kB, in I and Q with or without a sample rate, or in audio."""
    random = np.random.default_rng(seed)
    name = PROFILES[seed % len(PROFILES)]
    data = random.bytes(int(between(random, 1500, 6000)))
    (sent := Path(folder, "sent")).write_bytes(data)
    is_audio = name in ("ssb", "hf", "fm")
    width = round(between(random, 1500, 3200) if is_audio else between(random, 50e3, 8e6))
    if name == "own":
        delay, doppler = between(random, 2, 40) / width, between(random, 5e-6, 2e-4) * width
        name = f"delay={delay:.3g},doppler={doppler:.3g}"
    source = Path(folder, "sent.wav" if is_audio else "sent.cf32")
    flags = "--profile", name, "--bandwidth", width, "--snr", max(snr_db - 2, 4)
    said = command("send", sent, "--to", source, *flags, *("--rate", 8000) * is_audio)
    assert "error" not in said, said
    if is_audio:
        rate = int(random.choice([8000, 11025, 16000, 44100, 48000]))
        sound = hilbert(wavfile.read(source)[1].astype(float))
        shift = random.uniform(-150, 150)
        # The real part keeps half of the signal's power, and folds the noise into the band.
        heard = through_air(sound, 8000 / width, rate / width, shift / rate, snr_db + 3.01, random)
        wavfile.write(path := Path(folder, "heard.wav"), rate, heard.real)
    else:
        sps = between(random, 1.65 if name == "low-peak" else 1.3, most_sps)
        rate, shift = round(sps * width), random.uniform(-0.5, 0.5) * (sps - 1.2) * width
        heard = through_air(np.fromfile(source, np.complex64), 2, sps, shift / rate, snr_db, random)
        if random.random() < 0.5:
            heard.tofile(path := Path(folder, "heard.cf32"))
        else:
            pairs = heard.view(np.float32).reshape(-1, 2)
            wavfile.write(path := Path(folder, "heard.wav"), min(rate, 500_000_000), pairs)
    description = f"{name} in {width} Hz, {shift:.0f} Hz aside, in {path.suffix} at {rate} Hz"
    return Recording(path, data, description)


def receive(recording, *flags):
    """Whether the file arrives, and what the command said."""
    got = recording.path.with_name("got")
    for old in got.parent.glob("got*"):
        old.unlink()
    said = command("receive", "--from", recording.path, "--out", got, *flags)
    return got.exists() and got.read_bytes() == recording.data, said


def advice_in(said):
    """The last flags that it gave."""
    return (re.findall("these flags describe: (.*)", said) or [""])[-1].split()
