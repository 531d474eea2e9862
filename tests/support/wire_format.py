# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/modem-format.md in NumPy, sharing no code with the modem."""

import functools
import struct
import zlib

import numpy as np


def random_bytes(seed, count):
    result = bytearray()
    for _ in range(count):
        seed ^= (seed << 13) & 0xFFFFFFFF
        seed ^= seed >> 17
        seed ^= (seed << 5) & 0xFFFFFFFF
        result.append(seed >> 24)
    return np.frombuffer(result, np.uint8)


def qpsk(pairs):
    pairs = pairs.astype(int)
    return ((1 - 2 * (pairs >> 1)) + 1j * (1 - 2 * (pairs & 1))) / np.sqrt(2)


def preamble():
    bits = [1] * 7
    for _ in range(127):
        bits.append(bits[-6] ^ bits[-7])
    return np.cumprod([1, *(1 - 2 * np.array(bits[7:]))])


def pilot_pairs(count):
    return random_bytes(0x50494C54, count) >> 6


def scramble(data, number):
    seed = ((number + 1) * 0x9E3779B1) % 2**32 | 1
    return (np.frombuffer(data, np.uint8) ^ random_bytes(seed, len(data))).tobytes()


def header(name, number, length, symbols, version=1, flags=0):
    fields = struct.pack(">BIIB", version, zlib.crc32(name.encode()), number, flags)
    fields += length.to_bytes(3, "big") + symbols.to_bytes(3, "big")
    return fields + struct.pack(">I", zlib.crc32(fields))


def flags(pilot_period, burst_code=False, packets=False):
    return pilot_period.bit_length() - 4 | 8 * burst_code | 16 * packets


@functools.cache
def _field():
    powers = [1]
    for _ in range(65534):
        powers.append(powers[-1] << 1 ^ 0x1002D * (powers[-1] >> 15))
    logs = np.zeros(65536, int)
    logs[powers] = range(65535)
    return np.array(powers), logs


def _times(words, factor):
    powers, logs = _field()
    return np.where((words > 0) & (factor > 0), powers[(logs[words] + logs[factor]) % 65535], 0)


def with_burst_parity(data, correctable):
    generator = np.array([1])
    for root in _field()[0][1 : 2 * correctable + 1]:
        generator = np.append(generator, 0) ^ np.append(0, _times(generator, root))
    rest = np.zeros(2 * correctable, int)
    for word in np.frombuffer(bytes(len(data) % 2) + data, ">u2"):
        rest = np.append(rest[1:], 0) ^ _times(generator[1:], rest[0] ^ word)
    return data + rest.astype(">u2").tobytes()


def joined(packets, block_bytes):
    """Packets as a frame's payload."""
    stream = b"".join(len(packet).to_bytes(3, "big") + packet for packet in packets)
    starts = np.cumsum([0, *(3 + len(packet) for packet in packets[:-1])])
    payload = stream[:block_bytes]
    for first in range(block_bytes, len(stream), block_bytes - 3):
        inside = [int(start) - first for start in starts if 0 <= start - first < block_bytes - 3]
        payload += (
            min(inside, default=0xFFFFFF).to_bytes(3, "big") + stream[first:][: block_bytes - 3]
        )
    return payload


def header_pairs(header_bytes, count=341):
    bits = np.unpackbits(np.frombuffer(header_bytes, np.uint8))
    first, second = (np.convolve(bits, [*map(int, f"{g:07b}")]) % 2 for g in (0o171, 0o133))
    return np.resize(2 * first + second, count) ^ (random_bytes(0x48454144, count) >> 6)


def frame_symbols(header_bytes, payload, pilot_period=32, guard=24):
    body = np.concatenate([qpsk(header_pairs(header_bytes)), payload])
    ends = [*range(31, 341, 31), *range(341, len(body), pilot_period - 1), len(body)]
    body = np.insert(body, ends, qpsk(pilot_pairs(len(ends))))
    return np.concatenate([np.zeros(guard), preamble(), body, np.zeros(guard)])


def shape_direct(symbols):
    """At two samples a hertz, which is 29 samples for 14 symbols."""
    from scipy.signal import upfirdn

    from gnuradio.filter import firdes

    taps = firdes.root_raised_cosine(29, 29, 1, 0.05, 140 * 29 + 1)
    count = 2 * -(-len(symbols) * 29 // 28)
    return upfirdn(taps, symbols, 29, 14)[70 * 29 // 14 :][:count]


def shape(symbols, sps):
    """Samples of unit power, through GNU Radio's own root-raised-cosine scheme."""
    from gnuradio.filter import firdes

    taps = firdes.root_raised_cosine(sps, sps, 1, 0.25, 32 * sps + 1)
    impulses = np.zeros(len(symbols) * sps, complex)
    impulses[::sps] = symbols
    return np.convolve(impulses, taps, "same")
