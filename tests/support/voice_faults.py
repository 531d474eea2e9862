# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes wrong in a voice radio's audio, at `RATE`. Levels are relative to the audio's."""

import numpy as np
from scipy import signal

RATE = 8000


def _times(audio):
    return np.arange(len(audio)) / RATE


def _level(audio, level_db):
    return np.quantile(abs(audio), 0.68) * 10 ** (level_db / 20)


def retuned(audio, hertz):
    """`hertz` is a function of the time."""
    turns = np.cumsum(hertz(_times(audio))) / RATE
    padded = signal.hilbert(audio, 1 << len(audio).bit_length())[: len(audio)]
    return (padded * np.exp(2j * np.pi * turns)).real


def _moments(audio, period, random):
    starts = np.arange(1.5, len(audio) / RATE - period / 2, period)
    return (RATE * (starts + random.uniform(0, period / 2, len(starts)))).astype(int)


def slipped(audio, period, seconds, random):
    """Silence is inserted about so often, or samples are dropped if `seconds` is negative."""
    count = round(seconds * RATE)
    pieces = np.split(audio, _moments(audio, period, random))
    return np.concatenate([np.pad(own, (0, count)) if count > 0 else own[:count] for own in pieces])


def _gate(audio, period, shape, random):
    pulses = np.zeros(len(audio))
    pulses[_moments(audio, period, random)] = 1
    return signal.oaconvolve(pulses, shape)[: len(audio)]


def muted(audio, period, seconds, random):
    return audio * (1 - _gate(audio, period, np.ones(round(seconds * RATE)), random))


def crashes(audio, period, seconds, level_db, random):
    shape = np.exp(-np.linspace(0, 2, round(seconds * RATE)))
    hiss = _level(audio, level_db) * random.normal(size=len(audio))
    return audio + hiss * _gate(audio, period, shape, random)


def _held(values, seconds, audio):
    """Each lasts so long, and glides into the next in 5 ms."""
    steps = np.repeat(values, round(seconds * RATE))[: len(audio)]
    glide = np.hanning(RATE // 200)
    return np.convolve(steps, glide / glide.sum(), "same")


def tone(audio, hertz, level_db, keyed=1):
    turns = np.cumsum(np.broadcast_to(hertz, len(audio))) / RATE
    return audio + np.sqrt(2) * _level(audio, level_db) * keyed * np.sin(2 * np.pi * turns)


def morse(audio, hertz, level_db, random):
    return tone(audio, hertz, level_db, _held(random.integers(2, size=9999), 0.06, audio))


def ft8(audio, hertz, level_db, random):
    """On for 12.6 s of each 15."""
    tones = _held(hertz + 6.25 * random.integers(8, size=9999), 0.16, audio)
    return tone(audio, tones, level_db, _times(audio) % 15 < 12.6)


def buzz(audio, mains, level_db, random):
    harmonics = np.arange(mains, 3000, mains)
    period = np.outer(np.arange(RATE), harmonics) / RATE + random.random(len(harmonics))
    wave = np.sin(2 * np.pi * period).sum(axis=1)
    return audio + _level(audio, level_db) * np.resize(wave / wave.std(), len(audio))
