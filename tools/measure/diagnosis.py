# SPDX-License-Identifier: GPL-3.0-or-later
"""How often the diagnosis is true of faults that chose none of its thresholds.

They share only the frames and the noise with tests/support/random_faults.py, on which it was tuned.
Do not tune it on these. Times count samples, of which each hertz of the band has two.
"""

from collections import Counter

import numpy as np
from faults import db, turn
from random_faults import ANY, VOICE, verdict
from scipy import signal


def smooth(link, samples):
    """Real noise of unit power that changes within so many samples."""
    knots = link.random.normal(size=int(len(link.x) / samples) + 8)
    return signal.resample(knots, len(link.x))


def weak_signal(link):
    """Far below the rung, in 8 bits with DC, and in noise that may slope across the band."""
    hiss = signal.lfilter([1, link.random.uniform(-0.2, 0.2) * 1j], 1, link.noise(2))
    y = link.moved(link.x) + hiss / db(link.needed_db - link.random.uniform(2, 10))
    return np.round(y * 12 + 0.4) / 12


def overdriven(link):
    x, drive = link.x, db(link.random.uniform(-7, 0))
    power = abs(drive * x) ** 2
    y = [
        x / (1 + power / 4) * np.exp(0.6j * power / (1 + power)),  # a travelling-wave tube
        np.tanh(1.5 * drive * x.real) + 1j * np.tanh(1.5 * drive * x.imag),
        x / np.maximum(1, 1.3 * np.sqrt(power)),
    ][link.random.integers(3)]
    return link.air(y / np.std(y) * np.std(x))


def converter_overload(link):
    y = (link.air(link.x) + link.random.uniform(0, 0.2)) * link.random.uniform(80, 300)
    return (np.round(y.real).clip(-128, 127) + 1j * np.round(y.imag).clip(-128, 127)) / 128


def moving_carrier(link):
    if link.random.random() < 0.5:  # vibration
        phase = link.between(0.2, 2) * np.sin(link.time / link.between(30, 600))
    else:  # a frequency that wanders
        phase = np.cumsum(smooth(link, link.between(300, 5000))) * link.between(5e-4, 1e-2)
    return link.air(link.x * np.exp(1j * phase))


def moving_path(link):
    kind, period = link.random.integers(3), link.between(400, 15_000)
    if kind == 0:  # shadows
        y = link.x * db(link.random.uniform(3, 8) * smooth(link, period))
    elif kind == 1:  # an AGC that pumps
        y = link.x * db(link.random.uniform(5, 12) * signal.sawtooth(link.time / period, 0.9))
    else:  # two close paths with a Gaussian spread each
        gains = [smooth(link, period) + 1j * smooth(link, period) for _ in range(2)]
        y = gains[0] * link.x + 0.5 * gains[1] * np.roll(link.x, 1)
    return link.air(y / np.std(y) * np.std(link.x))


def reflections(link):
    late, kind = int(link.between(30, 250)), link.random.integers(3)
    if kind == 0:  # a mismatched cable
        poles = np.zeros(late + 1, complex)
        poles[[0, late]] = 1, turn(link.harmful(-3), link.random.random())
        y = signal.lfilter([1], poles, link.x)
    else:  # a far hillside, which may move slowly
        taps = link.noise(count=12) * np.exp(-np.arange(12) / 4)
        far = np.roll(np.convolve(link.x, taps / np.linalg.norm(taps), "same"), late)
        y = link.x + link.harmful(0) * turn(far, (kind - 1) * 1e-5 * link.time)
    return link.air(y / np.std(y) * np.std(link.x))


def station(link):
    kind = link.random.integers(3)
    if kind == 0:  # Morse
        other = np.clip(0.5 + 3 * smooth(link, link.between(300, 3000)), 0, 1)
    elif kind == 1:  # speech on AM
        other = 1 + 0.5 * smooth(link, link.between(10, 60))
    else:  # speech on FM
        other = turn(1, np.cumsum(smooth(link, 100)) * link.between(0.002, 0.03))
    return link.air(link.x) + link.harmful(6) * link.carrier() * other


def pulses(link):
    kind, period = link.random.integers(3), link.between(1500, len(link.x) / 3)
    since = (link.time + link.random.uniform(0, period)) % period
    length = period * link.between(0.005, 0.2)
    other = [
        (since < length) * turn(1, (since / length - 1) * since / 4),  # radar
        np.exp(-since / length) * link.noise(2),  # static crashes
        5 * np.exp(-since / 12) * link.carrier(),  # ignition
    ][kind]
    return link.air(link.x) + db(link.random.uniform(0, 15)) * other


def buzz(link):
    """A dimmer's or a rectifier's current, made in audio and then shifted down."""
    rate = 2 * link.profile.bandwidth_hz
    mains = link.random.choice([50, 60]) * link.random.uniform(0.999, 1.001)
    cycles = mains * np.arange(4 * len(link.x)) / (4 * rate)
    wave = np.sin(2 * np.pi * cycles)
    is_dimmer = link.random.random() < 0.5
    audio = wave * (2 * cycles % 1 > 0.4) if is_dimmer else np.maximum(abs(wave) - 0.97, 0)
    audio = signal.sosfilt(signal.butter(4, 300, "high", fs=4 * rate, output="sos"), audio)
    other = signal.resample_poly(turn(signal.hilbert(audio), -1500 * cycles / mains), 1, 4)
    return link.air(link.x) + link.harmful(0) * other / other.std()


def cut_band(link):
    kind, centre = link.random.integers(3), link.random.uniform(-0.08, 0.08)
    poles = [
        signal.ellip(6, 0.3, 50, link.random.uniform(0.35, 0.5), output="sos"),
        signal.tf2sos(signal.firwin(41, link.random.uniform(0.3, 0.45)), 1),
        signal.butter(2, link.between(0.01, 0.06), "high", output="sos"),  # a notch
    ][kind]
    y = signal.sosfilt(poles, turn(link.x, -centre * link.time))
    return link.air(turn(y, centre * link.time))


def lost_buffers(link):
    y, size = link.air(link.x), 1 << link.random.integers(4, 12)
    blocks = list(y[: len(y) // size * size].reshape(-1, size))
    kind = link.random.integers(3)
    for at in sorted(link.random.integers(1, len(blocks) - 1, 4), reverse=True):
        held, swapped = [np.full(size, blocks[at][0])], blocks[at : at + 2][::-1]
        blocks[at : at + (2 if kind == 2 else 1)] = [[], held, swapped][kind]
    return np.concatenate(blocks)


def jitter(link):
    """Each sample is taken a little early or late."""
    slope = np.gradient(link.x)
    return link.air(link.x + slope * link.random.normal(size=len(slope)) * link.harmful(-3) * 2)


FAULTS = {
    "weak signal": (weak_signal, ["low SNR"], ANY),
    "overdriven amplifier": (overdriven, ["compression"], ANY),
    "overloaded converter": (converter_overload, ["clipping"], ANY),
    "moving carrier": (moving_carrier, ["phase noise"], ANY),
    "moving path or AGC": (moving_path, ["fading"], ANY),
    "reflections": (reflections, ["echoes"], ANY),
    "narrow station": (station, ["interferer"], ANY),
    "pulses": (pulses, ["interferer"], ANY),
    "mains buzz": (buzz, ["hum", "interferer"], VOICE),
    "filter or notch": (cut_band, ["filter"], ANY),
    "lost buffers": (lost_buffers, ["interrupted"], ANY),
    "sampling jitter": (jitter, [], ANY),
}


def measure_diagnosis(faults=FAULTS, seeds=range(40)):
    totals = Counter()
    for number, (name, fault) in enumerate(faults.items()):
        said = [verdict(fault, [1000 + number, seed]) for seed in seeds]
        totals.update(truth for truth, _ in said)
        print(name, dict(Counter(state for _, state in said)), flush=True)
    print(dict(totals))
