# SPDX-License-Identifier: GPL-3.0-or-later
"""GNU Radio's serialized values, as in the headers of its files and messages.

pmt.deserialize_str does not say where a value ends, and allocates whatever a damaged length asks.
"""

import struct

Atom = str | float | None

_TRUE, _FALSE, _SYMBOL, _NULL, _UNIFORM_VECTOR = 0, 1, 2, 6, 10
_PAIRS = 7, 9
_SEQUENCES = 8, 12
_NUMBERS = {3: ">i", 4: ">d", 5: ">d8x", 11: ">Q", 13: ">q"}
# By a uniform vector's subtype: u8, s8, u16 ... s64, f32, f64, c32, c64.
_ELEMENT_BYTES = 1, 1, 2, 2, 4, 4, 8, 8, 4, 8, 8, 16


def read_atoms(data: bytes, start: int = 0, values: int = 1) -> tuple[list[Atom], int]:
    """The symbols, truths and numbers within so many values, and where those end.

    It raises ValueError if the bytes are something else.
    """
    atoms: list[Atom] = []
    at = start
    try:
        while values:
            tag, at, values = data[at], at + 1, values - 1
            if tag in (_TRUE, _FALSE, _NULL):
                atoms.append(None if tag == _NULL else tag == _TRUE)
            elif tag in _PAIRS:
                values += 2
            elif tag in _SEQUENCES:
                values += struct.unpack_from(">I", data, at)[0]
                at += 4
            elif tag == _SYMBOL:
                end = at + 2 + struct.unpack_from(">H", data, at)[0]
                atoms.append(data[at + 2 : end].decode(errors="replace"))
                at = end
            elif tag == _UNIFORM_VECTOR:
                subtype, count, padding = struct.unpack_from(">BIB", data, at)
                at += 6 + padding + count * _ELEMENT_BYTES[subtype & 0x7F]
            else:
                atoms += struct.unpack_from(_NUMBERS[tag], data, at)
                at += struct.calcsize(_NUMBERS[tag])
    except (LookupError, struct.error):
        at = len(data) + 1
    if at > len(data):
        raise ValueError("the bytes are no serialized PMT")
    return atoms, at
