# SPDX-License-Identifier: GPL-3.0-or-later
"""docs/modem-format.md in NumPy, sharing no code with the modem."""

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


def header(name, number, length, symbols, version=1):
    fields = struct.pack(">BIII", version, zlib.crc32(name.encode()), number, length)
    fields += symbols.to_bytes(3, "big")
    return fields + struct.pack(">I", zlib.crc32(fields))


def header_pairs(header_bytes):
    bits = np.unpackbits(np.frombuffer(header_bytes, np.uint8))
    first, second = (np.convolve(bits, [*map(int, f"{g:07b}")]) % 2 for g in (0o171, 0o133))
    return np.resize(2 * first + second, 341) ^ (random_bytes(0x48454144, 341) >> 6)


def frame_symbols(header_bytes, payload):
    body = np.concatenate([qpsk(header_pairs(header_bytes)), payload])
    ends = [*range(31, len(body), 31), len(body)]
    body = np.insert(body, ends, qpsk(pilot_pairs(len(ends))))
    return np.concatenate([np.zeros(24), preamble(), body, np.zeros(24)])


def shape(symbols, sps):
    """Samples of unit power, through GNU Radio's own root-raised-cosine scheme."""
    from gnuradio.filter import firdes

    taps = firdes.root_raised_cosine(sps, sps, 1, 0.25, 32 * sps + 1)
    impulses = np.zeros(len(symbols) * sps, complex)
    impulses[::sps] = symbols
    return np.convolve(impulses, taps, "same")
