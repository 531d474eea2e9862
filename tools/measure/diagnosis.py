# SPDX-License-Identifier: GPL-3.0-or-later
"""How often the diagnosis is true of faults that chose none of its thresholds.

They share only the frames and the noise with tests/support/random_faults.py, which is for tuning.
Do not tune it on these. Times count samples, of which each hertz of the band has two.
"""

from collections import Counter

import numpy as np
from faults import db, turn
from random_faults import ANY, VOICE, verdict
from scipy import signal

from gnuradio.voronoi.channels import Multipath


def sent_through(link, y):
    return link.air(y / np.std(y) * np.std(link.x))


def weak_signal(link):
    """Far below the rung, behind a channel filter and a slow AGC."""
    y = link.moved(link.x) + link.noise(2 / db(link.needed_db - link.random.uniform(2, 12)) ** 2)
    y = signal.sosfilt(signal.butter(6, 0.75, output="sos"), y)
    return y / np.sqrt(0.05 + signal.lfilter([1e-4], [1, -0.9999], abs(y) ** 2 - 1) + 1)


def overdriven(link):
    size, limit = abs(link.x) + 1e-9, link.random.uniform(0.7, 1.8)
    kind = link.random.integers(3)
    if kind == 2:  # an audio stage, on a real signal
        wide = signal.resample_poly(link.x, 4, 1)
        cycles = 0.15 * np.arange(len(wide))
        sound = np.arctan(turn(wide, cycles).real * 1.5 / limit)
        return sent_through(link, signal.resample_poly(turn(sound, -cycles), 1, 4))
    bent = [np.arctan(size / limit), np.sin(np.minimum(size / limit, np.pi / 2))][kind]
    return sent_through(link, link.x / size * bent * np.exp(0.05j * size))


def converter_overload(link):
    """12 bits, with a neighbour that may take most of the range."""
    neighbour = link.random.choice([0, 1.5]) * turn(1, 0.42 * link.time)
    y = (link.air(link.x) + neighbour) * link.random.uniform(1000, 3500)
    return (np.round(y.real).clip(-2048, 2047) + 1j * np.round(y.imag).clip(-2048, 2047)) / 2048


def moving_carrier(link):
    kind, period = link.random.integers(3), link.between(1000, 20_000)
    frequency = [
        signal.sawtooth(link.time / period * 6, 0.5),  # a loop that hunts
        link.random.normal(size=len(link.x))[(link.time / period).astype(int)],  # tuning steps
        signal.lfilter([0.3], [1, -0.95], link.random.normal(size=len(link.x))),  # a noisy source
    ][kind]
    return link.air(turn(link.x, np.cumsum(frequency) * link.between(1e-4, 2e-3)))


def moving_path(link):
    kind, doppler = link.random.integers(3), link.between(2e-5, 5e-4)
    if kind == 0:  # a car among near reflectors
        path = Multipath("epa", doppler_hz=doppler * 2.5e6, sample_rate=2.5e6)
        y = path.apply(link.x, 100, link.random.integers(1 << 30))
    elif kind == 1:  # a tumbling satellite
        y = link.x * (np.cos(2 * np.pi * doppler * link.time) + 0.15j)
    else:  # an aircraft's reflection, whose beat quickens
        y = link.x * (1 + turn(link.random.uniform(0.5, 0.9), doppler * link.time**2 / len(link.x)))
    return sent_through(link, y)


def reflections(link):
    kind, late = link.random.integers(3), link.between(40, 300)
    if kind == 0:  # several transmitters of one signal, early and late
        taps = np.zeros(int(late) + 1, complex)
        taps[link.random.integers(len(taps), size=4)] = link.noise(link.harmful(-3) ** 2, 4)
        taps[len(taps) // 3] = 1
    elif kind == 1:  # a hall, whose reflections grow denser
        lags = np.arange(int(4 * late))
        taps = link.noise(count=len(lags)) * (link.random.random(len(lags)) < lags / late / 8)
        taps *= np.exp(-lags / late)
        taps = np.append(1, taps * link.harmful(2) / np.linalg.norm(taps))
    else:  # a repeater that hears itself
        taps = np.kron(turn(link.harmful(-3), 0.3) ** np.arange(4), np.eye(int(late))[0])
    return sent_through(link, signal.oaconvolve(link.x, taps)[: len(link.x)])


def station(link):
    kind, symbol = link.random.integers(3), int(link.between(20, 400))
    bits = link.random.choice([-1, 1], len(link.x))[link.time // symbol]
    other = [
        signal.oaconvolve(bits, np.hanning(symbol), "same"),  # shaped BPSK
        turn(1, np.cumsum(bits) * 1.9 / symbol / 2),  # RTTY
        turn(1, link.time**2 / len(link.x) * link.between(0.005, 0.05)),  # a drifting birdie
    ][kind]
    return link.air(link.x) + link.harmful(6) * link.carrier() * other / np.std(other)


def pulses(link):
    kind, length = link.random.integers(3), int(link.between(60, 4000))
    is_on = (link.random.random(len(link.x)) < link.random.uniform(0.05, 0.3))[link.time // length]
    other = [
        turn(1, np.cumsum(link.random.choice([-0.12, 0.12], len(link.x))[link.time // 2])),
        turn(1, link.random.uniform(-0.2, 0.2, len(link.x))[link.time // length] * link.time),
        link.noise() * link.random.standard_t(3, len(link.x)),  # an arc
    ][kind]
    return link.air(link.x) + db(link.random.uniform(-8, 12)) * is_on * other


def buzz(link):
    """A power supply rings once or twice in each period of the mains."""
    hertz = link.random.choice([50, 60, 100, 120]) * link.random.uniform(0.998, 1.002)
    seconds = link.time / (2 * link.profile.bandwidth_hz)
    since = seconds % (1 / hertz)
    ring = turn(np.exp(-since / link.between(4e-4, 3e-3)), link.random.uniform(600, 2400) * since)
    return link.air(link.x) + link.harmful(0) * turn(ring, -1500 * seconds) / np.std(ring)


def cut_band(link):
    frequency, kind = np.fft.fftfreq(len(link.x)), link.random.integers(3)
    edge, place = link.random.uniform(0.1, 0.21), link.random.uniform(-0.15, 0.15)
    gain = [
        1 / (1 + np.exp((frequency - edge) / 0.006)),  # one side, as a mistuned filter cuts it
        1 / np.sqrt(1 + (frequency / edge) ** 16),
        1 - 1 / (1 + 1j * (frequency - place) / link.between(0.003, 0.03)),  # a notch
    ][kind]
    return link.air(np.fft.ifft(np.fft.fft(link.x) * gain))


def lost_samples(link):
    """Datagrams that are lost, concealed by fading out, or played twice."""
    y, size = link.air(link.x), link.random.choice([184, 364, 1024, 1996])
    kind = link.random.integers(3)
    for at in sorted(link.random.integers(3000, len(y) - 5000, 3), reverse=True):
        concealed = y[at - size : at] * np.exp(-np.arange(size) / 30)
        filling = [y[:0], concealed, np.tile(y[at : at + size], 2)][kind]
        y = np.concatenate([y[:at], filling, y[at + size :]])
    return y


def crossover(link):
    """An amplifier with too little bias swallows small values."""
    size = abs(link.x) + 1e-9
    return sent_through(link, link.x * np.maximum(1 - link.random.uniform(0.2, 0.7) / size, 0))


FAULTS = {
    "weak signal": (weak_signal, ["low SNR"], ANY),
    "overdriven amplifier": (overdriven, ["compression"], ANY),
    "overloaded converter": (converter_overload, ["clipping"], ANY),
    "moving carrier": (moving_carrier, ["phase noise"], ANY),
    "moving path": (moving_path, ["fading"], ANY),
    "reflections": (reflections, ["echoes"], ANY),
    "narrow station": (station, ["interferer"], ANY),
    "pulses": (pulses, ["interferer"], ANY),
    "mains buzz": (buzz, ["hum", "interferer"], VOICE),
    "filter or notch": (cut_band, ["filter"], ANY),
    "lost samples": (lost_samples, ["interrupted"], ANY),
    "crossover distortion": (crossover, [], ANY),
}


def measure_diagnosis(faults=FAULTS, seeds=range(40)):
    totals = Counter()
    for number, (name, fault) in enumerate(faults.items()):
        said = [verdict(fault, [2000 + number, seed]) for seed in seeds]
        totals.update(truth for truth, _ in said)
        print(name, dict(Counter(state for _, state in said)), flush=True)
    print(dict(totals))
