# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured, and against what."""

import itertools
import time
from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path

import numpy as np

from gnuradio import fec, gr

from ..._native import Code, awgn_channel
from ...channels import Awgn, Rayleigh
from ...schemes import catalog
from ...schemes.advice import rungs, working_snr_db
from ...schemes.catalog import PAPER_SCHEMES
from ...schemes.codes import alist_code, dvbs2_code, gr_fec_ldpc_code
from ...schemes.transceiver import receiver
from .. import PAPER_BER
from . import loads, modem
from .meter import Case, Load

YARDSTICK = Case("yardstick", "samples", loads.yardstick)

_SYMBOLS = 4096
_TRELLIS_BITS = (6, 8, 10, 12)
_RELIABLE = ("trellis-7-reliable", "trellis-9-reliable", "trellis-12-reliable")
# Where every word needs iterative demapping, and where none does.
_ITERATING = (
    ("e8-24-gray", 17.65),
    ("e8-24-gray", 19),
    ("e8-32-gray", 23.35),
    ("e8-32-gray", 24.3),
)
# Just past the waterfall of an offset min-sum decoder, for comparisons with those.
_BPSK_POINTS = (("2/5", 0.7), ("2/3", 1.9), ("9/10", 3.9))
# gr-fec's longest code, and its longest in triangular form, each where most words decode.
_SHIPPED_CODES = (("PNB2_512_23C1.alist", 3.5), ("n_1800_k_0902_gap_28.alist", 2.5))


def _mapping(name: str, states: int | None = None) -> Load:
    labels = catalog.scheme(f"{name}-gray-uncoded", states=states).labeling
    bits = loads.random_bits(8 * _SYMBOLS, labels.constellation.bits)
    return loads.repeated(partial(labels.modulate, bits), len(labels.modulate(bits)))


def _demapping(name: str, snr_db: float, mode: str) -> Load:
    scheme = catalog.scheme(name)
    sent = scheme.labeling.modulate(loads.random_bits(_SYMBOLS, scheme.constellation.bits))
    noise = np.random.default_rng(0).normal(0, (2 * 10 ** (snr_db / 10)) ** -0.5, (len(sent), 2))
    samples = (sent + noise @ [1, 1j]).astype(np.complex64)
    return loads.repeated(partial(scheme.llr, samples, snr_db, mode=mode), len(samples))


def _decoding(code: Code, eb_n0_db: float, words: int) -> Load:
    llrs = loads.bpsk_llrs(code, eb_n0_db, words)
    return loads.streamed(
        llrs, lambda: fec.decoder(code.decoder(), gr.sizeof_float, 1), code.length, code.length
    )


def _dvbs2_decoding(rate: str, eb_n0_db: float) -> Load:
    return _decoding(dvbs2_code(rate), eb_n0_db, 16)


def _alist_decoding(path: Path, eb_n0_db: float, stock: bool) -> Load:
    return _decoding(gr_fec_ldpc_code(path) if stock else alist_code(path), eb_n0_db, 64)


def kernels() -> Iterator[Case]:
    for name in ("d4-21", "e8-48", "bw16-92", "leech-144", "qam-4096"):
        yield Case(f"map {name}", "samples", partial(_mapping, name))
    for states in (64, 256, 1024):
        yield Case(f"map trellis-12/{states}", "samples", partial(_mapping, "trellis-12", states))

    for name, snr_db in (("e8-48-hybrid", 33.8), ("e8-48-gray", 34.8), ("qam-4096-gray", 35.1)):
        yield Case(f"llr {name}", "samples", partial(_demapping, name, snr_db, "best"))
    for name, snr_db in (("e8-24-gray", 19.0), ("e8-48-gray", 34.8)):
        yield Case(f"ball {name}", "samples", partial(_demapping, name, snr_db, "paper"))

    for rate, eb_n0_db in _BPSK_POINTS:
        yield Case(
            f"ldpc {rate} at {eb_n0_db} dB", "bits", partial(_dvbs2_decoding, rate, eb_n0_db)
        )
    for name, eb_n0_db in _SHIPPED_CODES:
        path = Path(gr.prefix(), "share/gnuradio/fec/ldpc", name)
        if path.exists():
            decoding = partial(_alist_decoding, path, eb_n0_db)
            stock = Case(f"fec.ldpc_decoder {path.stem}", "bits", partial(decoding, stock=True))
            yield Case(f"ldpc {path.stem}", "bits", partial(decoding, stock=False), stock)

    silence = np.zeros(1 << 14, np.complex64)
    stock = Case(
        "noise source", "samples", partial(loads.streamed, silence, loads.stock_channel, 1, 1)
    )
    ours = partial(loads.streamed, silence, partial(awgn_channel, 20), 1, 1)
    yield Case("awgn channel", "samples", ours, stock)


@cache
def _operating_snr_db(name: str) -> float:
    return loads.operating_snr_db(catalog.scheme(name))


def _receiving_at(name: str, snr_db: float) -> Load:
    return loads.receiving(catalog.scheme(name), snr_db)


def _receiving_faded(name: str) -> Load:
    scheme = catalog.scheme(name)
    sent = scheme.encode(loads.payload(scheme))
    samples, snr_db = Rayleigh().observe(sent, working_snr_db(scheme) + 1, 0)
    make, size = partial(receiver, scheme), scheme.frame_samples
    return loads.streamed(samples, make, size, size, np.asarray(snr_db, np.float32))


def _transmitting(name: str, states: int | None = None, shaping: str = "power") -> Load:
    return loads.transmitting(catalog.scheme(name, states=states, shaping=shaping))


def _receiving(name: str, threads: int = 1) -> Load:
    return loads.receiving(catalog.scheme(name), _operating_snr_db(name), threads)


def links() -> Iterator[Case]:
    trellises = [f"trellis-{bits}-hybrid" for bits in _TRELLIS_BITS]
    for name in PAPER_SCHEMES:
        yield Case(f"tx {name}", "samples", partial(_transmitting, name), YARDSTICK)
    for name in (*trellises, *_RELIABLE):
        for states in (64, 256):
            prepare = partial(_transmitting, name, states)
            yield Case(f"tx {name}/{states}", "samples", prepare, YARDSTICK)
    for name in (*PAPER_SCHEMES, *trellises, *_RELIABLE):
        yield Case(f"rx {name}", "samples", partial(_receiving, name), YARDSTICK)
    for name, snr_db in _ITERATING:
        yield Case(
            f"rx {name} at {snr_db} dB", "samples", partial(_receiving_at, name, snr_db), YARDSTICK
        )
    for name in ("leech-144-hybrid", "trellis-12-reliable"):
        wall = time.perf_counter
        one = Case(f"1 thread {name}", "samples", partial(_receiving, name), clock=wall)
        yield Case(f"2 threads {name}", "samples", partial(_receiving, name, 2), one, wall)


def ladder() -> Iterator[Case]:
    """Some rungs on QAM, and each pair of codes on one trellis."""
    steps = rungs()
    for rung in (*steps[:21:4], *(rung for rung in steps if 6.7 < rung.rate < 7.7)):
        yield Case(f"tx {rung.name}", "samples", partial(_transmitting, rung.name), YARDSTICK)
        prepare = partial(_receiving_at, rung.name, rung.snr_db + 0.3)
        yield Case(f"rx {rung.name}", "samples", prepare, YARDSTICK)


def fading() -> Iterator[Case]:
    """Receivers are 1 dB above their rung's SNR in Rayleigh fading, and are told each SNR."""
    for bits in (1, 3, 5, 5.3, 8, 10):
        name = min(rungs(fading=True), key=lambda rung: abs(rung.rate - bits)).name
        yield Case(f"tx {name}", "samples", partial(_transmitting, name), YARDSTICK)
        yield Case(f"rx {name}", "samples", partial(_receiving_faded, name), YARDSTICK)


def peak_shaping() -> Iterator[Case]:
    for name in ("trellis-10-reliable", "ladder-8.23"):
        power = Case(f"power shaping {name}", "samples", partial(_transmitting, name))
        prepare = partial(_transmitting, name, shaping="peak")
        yield Case(f"peak shaping {name}", "samples", prepare, power)


def _coding_arrays(name: str, decodes: bool) -> Load:
    scheme = catalog.scheme(name)
    data = loads.payload(scheme)
    samples = Awgn().apply(scheme.encode(data), _operating_snr_db(name), 0)
    call = partial(scheme.decode, samples, _operating_snr_db(name))
    return loads.repeated(call if decodes else partial(scheme.encode, data), len(samples))


def arrays() -> Iterator[Case]:
    for name in ("leech-144-hybrid", "trellis-12-reliable"):
        for verb, block, load in (("encode", "tx", _transmitting), ("decode", "rx", _receiving)):
            blocks = Case(f"{block} {name}", "samples", partial(load, name))
            prepare = partial(_coding_arrays, name, verb == "decode")
            yield Case(f"{verb} {name}", "samples", prepare, blocks)


def _receiving_bits(name: str) -> Load:
    return loads.scaled(_receiving(name), catalog.scheme(name).rate)


def outer_code() -> Iterator[Case]:
    name = "leech-144-hybrid"
    receiver = Case(f"rx {name}", "bits", partial(_receiving_bits, name))
    yield Case("zipper encoder", "bits", loads.zipper_encoding)
    yield Case(f"zipper decoder at {PAPER_BER}", "bits", loads.zipper_decoding, receiver)


def all_cases() -> list[Case]:
    groups = modem.cases(YARDSTICK), kernels(), links(), ladder(), fading(), peak_shaping()
    return [YARDSTICK, *itertools.chain(*groups), *arrays(), *outer_code()]
