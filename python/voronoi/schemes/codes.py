# SPDX-License-Identifier: GPL-3.0-or-later
"""Component codes: DVB-S2, 5G NR, alist files and gr-fec's LDPC objects."""

from __future__ import annotations

import functools
import math
import os
import tempfile
from fractions import Fraction
from pathlib import Path
from typing import TYPE_CHECKING

from gnuradio import gr

from .. import _native
from .._native import Code
from .alist import ParityChecks, read_alist
from .pickling import remembered

if TYPE_CHECKING:  # it is slow to import, and so is dtv
    from gnuradio import fec

Rate = str | float | Fraction

# gr-fec's LDPC objects hold dense matrices, and take minutes to build past this length.
MAX_GR_FEC_LENGTH = 5000

bch_code = remembered(_native.bch_code)
fec_code = remembered(_native.fec_code)
ldpc_code = remembered(_native.ldpc_code)
nr_code = remembered(_native.nr_code)
quasi_cyclic_code = remembered(_native.quasi_cyclic_code)


def rate_name(rate: Rate) -> str:
    """ "2/3" from that text, from a Fraction or from a number within 0.005 of it."""
    text = str(rate).strip()
    if "/" in text:
        return text.replace(" ", "")
    try:
        value = float(text)
    except ValueError:
        return text
    names = ["0", "1", *_native.dvbs2_rates()]
    return next((name for name in names if abs(Fraction(name) - value) < 0.005), text)


@functools.lru_cache(maxsize=32)
@remembered
def dvbs2_code(
    rate: Rate, frame: str = "normal", iterations: int = 50, arithmetic: str = "fixed"
) -> Code:
    """A DVB-S2 LDPC code of 64800 bits, or 16200 for a "short" frame.

    `arithmetic="float"` swaps the fast decoder for exact sum-product, some fifty times slower.
    """
    return _native.dvbs2_code(rate_name(rate), frame, iterations, arithmetic)


def dvbs2_decoder(
    rate: Rate, frame: str = "normal", iterations: int = 50, scale: float | None = 1.0
) -> fec.generic_decoder:
    """A decoder object for the stock fec.decoder block.

    Its input times `scale` must be LLRs that are positive for 1. For ±1 plus noise, as gr-fec's
    BER curve generator gives, that is 4 Es/N0. None measures it on each word.
    """
    return dvbs2_code(rate, frame, iterations).decoder(scale)


def dvbs2_encoder(rate: Rate, frame: str = "normal") -> gr.basic_block:
    """GNU Radio's dtv.dvb_ldpc_bb block, refusing the rates on which it would crash."""
    from gnuradio import dtv

    code = dvbs2_code(rate, frame)
    block = dtv.dvb_ldpc_bb(
        dtv.STANDARD_DVBS2,
        dtv.FECFRAME_SHORT if frame == "short" else dtv.FECFRAME_NORMAL,
        getattr(dtv, "C" + rate_name(rate).replace("/", "_")),
        dtv.MOD_OTHER,
    )
    # The block declares no rate, which would put tags in the wrong frame.
    block.set_relative_rate(code.length, code.information_bits)
    return block


def encoder_block(code: Code) -> gr.basic_block:
    """A stock block that encodes `code`."""
    from gnuradio import fec

    return fec.encoder(code.encoder(), gr.sizeof_char, gr.sizeof_char)


def alist_code(path: str | os.PathLike[str], iterations: int = 50) -> Code:
    """The LDPC code of an alist file, with our encoder and decoder.

    Encoders differ in where they put the information bits; gr_fec_ldpc_code() has gr-fec's.
    """
    matrix = read_alist(path)
    return ldpc_code(matrix.checks, matrix.length, iterations)


def stock_ldpc_decoder(path: str, iterations: int = 50) -> fec.generic_decoder:
    """fec.ldpc_decoder, set up for true LLRs. It lost its `sigma` in GNU Radio 3.10.8."""
    from gnuradio import fec

    if "sigma" in (fec.ldpc_decoder.make.__doc__ or ""):
        return fec.ldpc_decoder.make(path, math.sqrt(0.5), iterations)
    return fec.ldpc_decoder.make(path, iterations)


def gr_fec_ldpc_code(
    path: str | os.PathLike[str], iterations: int = 50, gap: int | None = None
) -> Code:
    """The code of an alist file with gr-fec's own ldpc_decoder, and its ldpc_encoder.

    With `gap`, which the shipped files have in their names, the encoder is ldpc_par_mtrx_encoder.
    """
    return _gr_fec_ldpc_code(read_alist(path), iterations, gap)


@remembered
def _gr_fec_ldpc_code(matrix: ParityChecks, iterations: int, gap: int | None) -> Code:
    from gnuradio import fec

    if matrix.length > MAX_GR_FEC_LENGTH:
        raise ValueError(
            f"gr-fec's LDPC objects are too slow past {MAX_GR_FEC_LENGTH} bits, and this code has "
            f"{matrix.length}; use alist_code()"
        )
    if not 1 <= iterations <= 1000:
        raise ValueError(f"iterations must be from 1 to 1000, not {iterations}")
    if gap is not None:
        _check_gap(matrix.checks, gap)
    # gr-fec's reader checks nothing, so it gets a clean copy.
    with tempfile.TemporaryDirectory() as folder:
        clean = Path(folder, "code.alist")
        clean.write_text(matrix.to_alist())
        if gap is None:
            encoder = fec.ldpc_encoder_make(str(clean))
        else:
            encoder = fec.ldpc_par_mtrx_encoder_make(str(clean), gap)
        return _native.fec_code(encoder, stock_ldpc_decoder(str(clean), iterations))


def _check_gap(checks: list[list[int]], gap: int) -> None:
    """ldpc_par_mtrx_encoder aborts unless the matrix begins with an upper triangle of this size."""
    triangle = checks[: len(checks) - gap] if 0 < gap < len(checks) else []
    if not triangle or any(min(check, default=-1) != row for row, check in enumerate(triangle)):
        raise ValueError(f"this matrix is not in approximately triangular form with gap {gap}")
