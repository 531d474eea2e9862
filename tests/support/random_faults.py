# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of random size and shape on random links, in NumPy, and what the receiver calls them."""

import numpy as np
from amplifier import rapp
from faults import LEVEL, advised_db, clipped, db, delay, turn
from modem_helpers import Reception, low_peak, modulate, noise, random_bytes
from scipy import fft, signal

from gnuradio import voronoi
from gnuradio.voronoi.schemes.advice import rungs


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


class Link:
    """A few frames of a random rung, with SNR to spare. Each method spoils them in one way."""

    def __init__(self, random):
        self.random = random
        size = random.choice([32256, 32256, 32256, 8192, 2048])
        rung = random.choice([rung for rung in rungs(size) if rung.rate > 1.5])
        self.needed_db = advised_db(rung.name)
        self.snr_db = self.needed_db + random.uniform(2, 10)
        self.sps = random.choice([2, 2, 2, 3, 4, 8 if size < 32256 else 2])
        self.symbols = size * random.choice([1, 1, 2, 4 if self.sps == 2 else 1])
        self.x = self._frames(rung.name, self.symbols)
        self.time = np.arange(len(self.x)) / self.sps

    def _frames(self, name, symbols):
        scheme = voronoi.scheme(name, shaping=self.random.choice(["power", "peak"]))
        size = voronoi.modem_tx(scheme, frame_symbols=symbols).frame_bytes
        data = random_bytes(3 * size, self.random.integers(1 << 30))
        x = 10 * modulate(
            data, scheme, backoff_db=20, frame_symbols=symbols, tail=0, **low_peak(self.sps)
        )
        return np.pad(x, (1500, fft.next_fast_len(len(x) + 3000) - len(x) - 1500))

    def between(self, low, high):
        """Evenly on a logarithmic scale."""
        return np.exp(self.random.uniform(np.log(low), np.log(high)))

    def sign(self):
        return self.random.choice([-1, 1])

    def noise(self, power, count=None):
        return noise(count or len(self.x), power, self.random.integers(1 << 30))

    def walk(self, radians):
        steps = self.random.normal(0, radians / np.sqrt(self.sps), len(self.x))
        return np.exp(1j * np.cumsum(steps))

    def moved(self, x, offset):
        late = delay(x, self.random.random())
        return turn(late, self.random.uniform(-offset, offset) * self.time + self.random.random())

    def air(self, x):
        moved = self.moved(x, self.random.choice([0.002, 0.02, 0.15])) * self.walk(5e-4)
        return moved + self.noise(self.sps / db(self.snr_db) ** 2)

    def harmful(self, most_db):
        """An amplitude from that of the noise that the rung bears."""
        return db(self.random.uniform(min(-self.needed_db, most_db - 3), most_db))

    def low_snr(self):
        self.snr_db = max(self.needed_db - self.between(0.8, 20), self.random.uniform(-1, 2))
        return self.air(self.x)

    def compression(self):
        if self.random.random() < 0.3:
            return self.air(clipped(self.x, self.random.uniform(0.7, 1.6)))
        return self.air(rapp(self.x, self.random.uniform(-1, 6)))

    def clipping(self):
        y = clipped(self.air(self.x), self.random.uniform(0.4, 1.7))
        return np.round(y * 80) / 80 if self.random.random() < 0.5 else y

    def phase_noise(self):
        if self.random.random() < 0.7:
            return self.air(self.x * self.walk(self.between(0.004, 0.12)))
        pole = np.exp(-1 / (self.sps * self.between(5, 200)))
        jitter = signal.lfilter([1], [1, -pole], self.random.normal(size=len(self.x)))
        return self.air(self.x * np.exp(1j * jitter / jitter.std() * self.between(0.05, 0.5)))

    def fading(self):
        doppler = self.between(0.3 / self.symbols, 1e-3)
        kind = self.random.integers(5)
        if kind == 0:
            gain = 1 + turn(self.random.uniform(0.4, 1), doppler * self.time + self.random.random())
        elif kind == 1:
            period = self.symbols * self.random.uniform(0.4, 1.2)
            dips = (1 + np.sin(2 * np.pi * self.time / period)) / 2
            gain = db(-self.random.uniform(6, 25) * dips ** self.random.choice([1, 4]))
        elif kind == 2:  # an AGC that hunts
            steps = self.random.uniform(0, self.random.uniform(4, 12), len(self.x))
            gain = db(-steps[(self.time / self.between(500, self.symbols / 2)).astype(int)])
        else:
            coarse = self.time[::16]
            shifts = doppler * np.cos(self.random.uniform(0, 2 * np.pi, (16, 1)))
            rays = turn(0.25, shifts * coarse + self.random.random((16, 1))).sum(0)
            direct = self.random.choice([0, self.random.uniform(0.5, 2)])
            gain = (np.interp(self.time, coarse, rays) + direct) / np.hypot(1, direct)
        return self.air(self.x * gain)

    def echoes(self):
        y = self.x
        is_far = self.random.random() < 0.5
        for _ in range(self.random.integers(1, 4)):
            symbols = self.between(12, 250) if is_far else self.between(0.7, 9)
            level = self.harmful(-5) if is_far else db(self.random.uniform(-6, -0.5))
            y = y + turn(level, self.random.random()) * delay(self.x, symbols * self.sps)
        return self.air(y / np.std(y) * np.std(self.x))

    def interferer(self):
        kind, count = self.random.integers(7), len(self.x)
        carrier = turn(1, self.random.uniform(-0.4, 0.4) * self.time)
        if kind == 0:
            taps = signal.firwin(257, self.between(0.02, 0.5) / self.sps)
            band = signal.oaconvolve(self.noise(1), taps, "same")
            return self.air(self.x) + self.harmful(0) * carrier * band / band.std()
        if kind == 1:
            other = modulated(count, self.between(0.01, 0.3) / self.sps, self.random)
            return self.air(self.x) + self.harmful(0) * carrier * other
        if kind == 5:
            return self.air(self.x) + db(self.random.uniform(-3, 6)) * carrier
        if kind == 6:
            hits = self.random.random(count) < self.between(3, 100) / self.symbols / self.sps
            shape = np.hanning(self.random.integers(3, 8 * self.sps))
            clicks = np.convolve(
                hits * self.noise(db(self.random.uniform(5, 25)) ** 2), shape, "same"
            )
            return self.air(self.x) + clicks
        other = self.noise(self.sps)
        if kind > 2:
            other = carrier * modulated(count, (kind - 3) * 0.05 / self.sps, self.random)
        on = self.between(10, self.symbols / 2)
        period = min(on * self.between(2, 50), 1.5 * self.symbols)
        edge = self.random.choice([0, 10])
        gate = keyed(count, int(on * self.sps), int(period * self.sps), edge, self.random)
        return self.air(self.x) + db(5) * self.harmful(12) * gate * other

    def notch_at_dc(self):
        pole = 1 - np.pi * self.between(0.002, 0.05) / self.sps
        return signal.lfilter([1, -1], [1, -pole], self.air(self.x))

    def interrupted(self):
        kind, y = self.random.integers(5), self.air(self.x)
        frame = (len(y) - 3000) // 3
        for number in (2, 1, 0):
            at = 1500 + int((number + self.random.uniform(0.02, 0.95)) * frame)
            size = int(self.between(1 if kind < 2 else 30, frame / 3))
            quiet = self.noise(self.sps / db(self.snr_db) ** 2, size)
            filling, gone = [
                (y[:0], size),
                (y[:0], size),
                (0 * quiet, self.random.choice([0, size])),
                (quiet, 0),
                (y[max(at - size, 0) : at], self.random.choice([0, size])),
            ][kind]
            y = np.concatenate([y[:at], filling, y[at + gone :]])
        return y

    def clock_error(self):
        count = round(len(self.x) * (1 + self.sign() * self.between(5e-4, 4e-3)))
        return signal.resample(self.air(self.x), count)

    def i_q_fault(self):
        y = self.air(self.x)
        if self.random.random() < 0.3:
            return y.real * self.random.choice([1, 1j, 1 + 1j, 1 - 1j])
        late = self.sign() * self.random.choice([1, 1, 2, self.random.uniform(0.2, 1)])
        return y.real + 1j * delay(y.imag, late).real

    def second_transmitter(self):
        name = self.random.choice(["ladder-3.08", "ladder-6.10"])
        other = np.resize(self._frames(name, 32256), len(self.x))
        start = self.random.integers(len(other))
        other = np.roll(other, start // 2)
        if self.random.random() < 0.5:
            other[: start // 2] = 0
        return self.air(self.x + self.harmful(1) * self.moved(other, 0.03))


CAUSES = {
    "low SNR": Link.low_snr,
    "compression": Link.compression,
    "clipping": Link.clipping,
    "phase noise": Link.phase_noise,
    "fading": Link.fading,
    "echoes": Link.echoes,
    "interferer": Link.interferer,
    "notch at DC": Link.notch_at_dc,
    "interrupted": Link.interrupted,
    "clock error": Link.clock_error,
    "I/Q fault": Link.i_q_fault,
    "second transmitter": Link.second_transmitter,
}


def verdict(cause, seed):
    """What the receiver says of the first draw that costs frames."""
    random = np.random.default_rng([list(CAUSES).index(cause), seed])
    while True:
        link = Link(random)
        samples = (LEVEL * CAUSES[cause](link)).astype(np.complex64)
        status = Reception(samples, sps=link.sps).status
        if status.frames_received < 3:
            # One that saw no frame fail has only its last state to give.
            said = status.main_cause or status.state
            return said if said in CAUSES else "unknown"
