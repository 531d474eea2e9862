# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of random size and shape on random links, in NumPy, and what the receiver calls them.

The diagnosis was tuned on these. Times count samples, of which each hertz of the band has two.
"""

import functools

import numpy as np
from amplifier import rapp
from faults import LEVEL, clipped, db, delay, turn
from modem_helpers import Reception, modulate, noise, random_bytes
from scipy import fft, signal

from gnuradio import voronoi


def keyed(count, on, period, edge, random):
    gate = 1.0 * ((np.arange(count) + random.integers(period)) % period < on)
    ramp = np.hanning(edge + 3)
    return signal.oaconvolve(gate, ramp / ramp.sum(), "same")


def modulated(count, width, random):
    """Smoothed FSK of about `width` cycles a sample, or a carrier."""
    if not width:
        return np.ones(count, complex)
    bit = round(2 / width)
    steps = np.repeat(random.choice([-1, 1], count // bit + 1), bit)[:count]
    steps = signal.oaconvolve(steps, np.hanning(bit + 2) / np.hanning(bit + 2).sum(), "same")
    return turn(1, np.cumsum(steps) * width / 3)


@functools.cache
def frames(profile, snr_db):
    """Two frames of one block for this SNR, at unit power between silences."""
    scheme = profile.fastest_scheme(snr_db)
    data = random_bytes(2 * voronoi.modem_tx(scheme, frame_symbols=1, profile=profile).frame_bytes)
    x = 10 * modulate(data, scheme, backoff_db=20, frame_symbols=1, tail=0, profile=profile)
    return np.pad(x, (1500, fft.next_fast_len(len(x) + 3000) - len(x) - 1500))


class Link:
    """Frames of a random profile and rung, with SNR to spare. Each fault is a method."""

    def __init__(self, random, names):
        self.random = random
        self.profile = voronoi.profile(str(random.choice(names))).at(None)
        self.needed_db = random.choice([10, 16, 22, 27])
        self.snr_db = self.needed_db + random.uniform(2, 10)
        self.x = frames(self.profile, self.needed_db)
        self.time = np.arange(len(self.x))

    def between(self, low, high):
        """Evenly on a logarithmic scale."""
        return np.exp(self.random.uniform(np.log(low), np.log(high)))

    def noise(self, power=1, count=None):
        return noise(count or len(self.x), power, self.random.integers(1 << 30))

    def moved(self, x):
        offset = self.random.uniform(-0.01, 0.01)
        return turn(delay(x, self.random.random()), offset * self.time + self.random.random())

    def air(self, x):
        return self.moved(x) + self.noise(2 / db(self.snr_db) ** 2)

    def harmful(self, most_db):
        """An amplitude from that of the noise that the rung tolerates."""
        return db(self.random.uniform(min(3 - self.needed_db, most_db - 3), most_db))

    def low_snr(self):
        self.snr_db = max(self.needed_db - self.between(1, 20), self.random.uniform(-1, 2))
        return self.air(self.x)

    def compression(self):
        if self.random.random() < 0.3:
            return self.air(clipped(self.x, self.random.uniform(0.6, 1.4)))
        return self.air(rapp(self.x, self.random.uniform(-3, 4)))

    def clipping(self):
        y = clipped(self.air(self.x), self.random.uniform(0.4, 1.7))
        return np.round(y * 80) / 80 if self.random.random() < 0.5 else y

    def phase_noise(self):
        steps = self.random.normal(size=len(self.x))
        if self.random.random() < 0.7:
            return self.air(self.x * np.exp(1j * np.cumsum(steps) * self.between(0.003, 0.05)))
        jitter = signal.lfilter([1], [1, -np.exp(-1 / self.between(10, 400))], steps)
        return self.air(self.x * np.exp(1j * jitter / jitter.std() * self.between(0.05, 0.5)))

    def fading(self):
        doppler, kind = self.between(3e-5, 1e-3), self.random.integers(4)
        if kind == 0:
            gain = 1 + turn(self.random.uniform(0.4, 1), doppler * self.time + self.random.random())
        elif kind == 1:
            dips = (1 + np.sin(self.time / len(self.x) * self.random.uniform(12, 30))) / 2
            gain = db(-self.random.uniform(6, 25) * dips ** self.random.choice([1, 4]))
        else:
            coarse = self.time[::16]
            shifts = doppler * np.cos(self.random.uniform(0, 2 * np.pi, (16, 1)))
            rays = turn(0.25, shifts * coarse + self.random.random((16, 1))).sum(0)
            direct = self.random.choice([0, self.random.uniform(0.5, 2)])
            gain = (np.interp(self.time, coarse, rays) + direct) / np.hypot(1, direct)
        return self.air(self.x * gain / np.sqrt(np.mean(abs(gain) ** 2)))

    def echoes(self):
        y, kind = self.x, self.random.integers(4)
        if kind == 0:  # a room
            decay = np.exp(-np.arange(2000) / self.between(20, 300))
            tail = signal.oaconvolve(y, self.noise(count=2000) * decay)[: len(y)]
            y = y + self.harmful(5) * tail / tail.std()
        for _ in range(self.random.integers(1, 4) if kind else 0):
            late = self.between(25, 400) if kind > 1 else self.between(2, 18)
            level = self.harmful(-2) if kind > 1 else db(self.random.uniform(-6, -0.5))
            y = y + turn(level, self.random.random()) * delay(self.x, late)
        return self.air(y / np.std(y) * np.std(self.x))

    def carrier(self):
        return turn(1, self.random.uniform(-0.17, 0.17) * self.time)

    def narrow_interferer(self):
        kind, width = self.random.integers(3), self.between(0.005, 0.15)
        if kind == 0:
            return self.air(self.x) + db(self.random.uniform(-3, 10)) * self.carrier()
        band = signal.oaconvolve(self.noise(), signal.firwin(257, width), "same")
        other = band / band.std() if kind == 1 else modulated(len(band), width, self.random)
        return self.air(self.x) + self.harmful(3) * self.carrier() * other

    def bursts(self):
        kind, count = self.random.integers(4), len(self.x)
        if kind == 0:
            hits = self.random.random(count) < self.between(10, 300) / count
            clicks = hits * self.noise(db(self.random.uniform(10, 25)) ** 2)
            shape = np.hanning(self.random.integers(3, 16))
            return self.air(self.x) + np.convolve(clicks, shape, "same")
        other = self.carrier() * modulated(count, 0.03, self.random) if kind == 1 else self.noise(2)
        on = self.between(40, count / 6)
        period = min(on * self.between(2, 30), count / 2)
        gate = keyed(count, int(on), int(period), self.random.choice([0, 10]), self.random)
        return self.air(self.x) + db(5) * self.harmful(12) * gate * other

    def hum(self):
        mains = self.random.choice([50, 60]) + self.random.uniform(-0.05, 0.05)
        hertz = mains * np.arange(5, 2700 // mains, self.random.choice([1, 2]))[:, None]
        sizes = hertz ** -self.random.uniform(0, 1)
        cycles = (hertz - 1500) / (2 * self.profile.bandwidth_hz) * self.time
        buzz = turn(sizes, cycles + self.random.random(hertz.shape)).sum(0)
        return self.air(self.x) + self.harmful(0) * buzz / buzz.std()

    def filter(self):
        if self.random.random() < 0.3:
            pole = 1 - np.pi * self.between(0.002, 0.03)
            return signal.lfilter([1, -1], [1, -pole], self.air(self.x))
        poles = signal.cheby1(10, 0.5, self.random.uniform(0.3, 0.46), output="sos")
        return self.air(signal.sosfilt(poles, self.x))

    def dropped_samples(self):
        kind, y = self.random.integers(5), self.air(self.x)
        frame = (len(y) - 3000) // 2
        for number in (1, 0):
            at = 1500 + int((number + self.random.uniform(0.05, 0.9)) * frame)
            size = int(self.between(1 if kind < 2 else 30, frame / 3))
            filling, gone = [
                (y[:0], size),
                (y[:0], size),
                (np.zeros(size), self.random.choice([0, size])),
                (self.noise(2 / db(self.snr_db) ** 2, size), 0),
                (y[max(at - size, 0) : at], self.random.choice([0, size])),
            ][kind]
            y = np.concatenate([y[:at], filling, y[at + gone :]])
        return y

    def clock_error(self):
        error = self.random.choice([-1, 1]) * self.between(6e-4, 8e-3)
        return signal.resample(
            self.air(self.x), fft.next_fast_len(round(len(self.x) * (1 + error)))
        )

    def late_q(self):
        y = self.air(self.x)
        return y.real + 1j * delay(y.imag, self.random.uniform(0.3, 2)).real

    def second_transmitter(self):
        other = np.roll(self.x, self.random.integers(2000, len(self.x) // 3))
        return self.air(self.x + self.harmful(1) * turn(other, 0.004 * self.time))


ANY = "direct", "direct", "low-peak", "multipath", "multipath", "ssb", "hf", "fm"
VOICE = "ssb", "hf", "fm"

# Each fault, the states that are true of it, and its profiles. The last three have no state of
# their own. A steady signal as wide as ours lowers the SNR as noise does.
FAULTS = {
    "low SNR": (Link.low_snr, ["low SNR"], ANY),
    "compression": (Link.compression, ["compression"], ANY),
    "clipping": (Link.clipping, ["clipping"], ANY),
    "phase noise": (Link.phase_noise, ["phase noise"], ANY),
    "fading": (Link.fading, ["fading"], ANY),
    "echoes": (Link.echoes, ["echoes"], ANY),
    "narrow interferer": (Link.narrow_interferer, ["interferer"], ANY),
    "bursts": (Link.bursts, ["interferer"], ANY),
    "hum": (Link.hum, ["hum", "interferer"], VOICE),
    "filter": (Link.filter, ["filter"], ANY),
    "dropped samples": (Link.dropped_samples, ["interrupted"], ANY),
    "clock error": (Link.clock_error, ["interrupted"], ANY),
    "late Q": (Link.late_q, [], ANY),
    "second transmitter": (Link.second_transmitter, ["interferer", "low SNR"], ANY),
}


def failure(spoil, profiles, seed):
    """The receiver's status for the first draw that costs a frame, and that draw's link."""
    random = np.random.default_rng(seed)
    for _ in range(40):
        link = Link(random, profiles)
        status = Reception(LEVEL * spoil(link), profile=link.profile).status
        if status.frames_received < 2 and status.main_cause:
            return status, link
    return None, None


def verdict(fault, seed):
    """Whether the main cause is "true", "false" or "unknown", and its state."""
    spoil, true_states, profiles = fault
    status, _ = failure(spoil, profiles, seed)
    state = status.main_cause if status else "unknown"
    return "true" if state in true_states else state if state == "unknown" else "false", state
