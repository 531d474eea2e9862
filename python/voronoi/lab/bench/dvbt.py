# SPDX-License-Identifier: GPL-3.0-or-later
"""The baseline for OFDM: GNU Radio's DVB-T in 8k mode, with 64-QAM at rate 2/3 and no channel."""

import numpy as np
from numpy.typing import NDArray

from gnuradio import blocks, digital, dtv, fft, gr

from . import loads
from .meter import Load

_SIZE, _PREFIX, _CARRIERS, _CELLS = 8192, 256, 6817, 6048
_MODE = _CELLS, dtv.MOD_64QAM, dtv.NH, dtv.T8k
_CODE = dtv.MOD_64QAM, dtv.NH, dtv.C2_3
_FRAME = *_CODE, dtv.C2_3, dtv.GI_1_32, dtv.T8k, 1, 0
_REED_SOLOMON = 2, 8, 0x11D, 255, 239, 8, 51, 8
_INTERLEAVER = 136, 12, 17

_SUPERFRAME_PACKETS = 4032
_SUPERFRAME_SAMPLES = 4 * 68 * (_SIZE + _PREFIX)
_SUPERFRAME_HERTZ = _SUPERFRAME_SAMPLES * _CARRIERS // _SIZE
# The receiver does not decode its first superframe, which is to its advantage.
_LEAST_SUPERFRAMES = 3


def _chain(input_size: int, output_size: int, *chain: gr.basic_block) -> gr.hier_block2:
    signatures = (gr.io_signature(1, 1, size) for size in (input_size, output_size))
    block = gr.hier_block2("dvbt", *signatures)
    block.connect(block, *chain, block)
    return block


def _transmitter() -> gr.hier_block2:
    return _chain(
        1,
        gr.sizeof_gr_complex,
        dtv.dvbt_energy_dispersal(1),
        dtv.dvbt_reed_solomon_enc(*_REED_SOLOMON),
        dtv.dvbt_convolutional_interleaver(*_INTERLEAVER),
        dtv.dvbt_inner_coder(1, _CELLS, *_CODE),
        dtv.dvbt_bit_inner_interleaver(*_MODE),
        dtv.dvbt_symbol_inner_interleaver(_CELLS, dtv.T8k, 1),
        dtv.dvbt_map(*_MODE, 1),
        dtv.dvbt_reference_signals(gr.sizeof_gr_complex, _CELLS, _SIZE, *_FRAME),
        digital.ofdm_cyclic_prefixer(_SIZE, _SIZE + _PREFIX, 0, ""),
    )


def receiver() -> gr.hier_block2:
    return _chain(
        gr.sizeof_gr_complex,
        1,
        dtv.dvbt_ofdm_sym_acquisition(1, _SIZE, _CARRIERS, _PREFIX, 30),
        fft.fft_vcc(_SIZE, True, [], True),
        dtv.dvbt_demod_reference_signals(gr.sizeof_gr_complex, _SIZE, _CELLS, *_FRAME),
        dtv.dvbt_demap(*_MODE, 1),
        dtv.dvbt_symbol_inner_interleaver(_CELLS, dtv.T8k, 0),
        dtv.dvbt_bit_inner_deinterleaver(*_MODE),
        blocks.vector_to_stream(1, _CELLS),
        dtv.dvbt_viterbi_decoder(*_CODE, 768),
        dtv.dvbt_convolutional_deinterleaver(*_INTERLEAVER),
        dtv.dvbt_reed_solomon_dec(*_REED_SOLOMON),
        dtv.dvbt_energy_descramble(8),
    )


def packets() -> NDArray[np.uint8]:
    """A superframe of a transport stream."""
    data = loads.random_bytes(188 * _SUPERFRAME_PACKETS)
    data[::188] = 0x47
    return data


def superframe() -> NDArray[np.complex64]:
    """The second, whose interleavers are full, so that it may be repeated."""
    samples = loads.signal_of(np.tile(packets(), 3), _transmitter())
    return samples[_SUPERFRAME_SAMPLES : 2 * _SUPERFRAME_SAMPLES]


def transmitting() -> Load:
    data = packets()
    return loads.streamed(data, _transmitter, len(data), _SUPERFRAME_HERTZ)


def receiving() -> Load:
    samples = superframe()
    count = _LEAST_SUPERFRAMES
    return loads.streamed(samples, receiver, count * len(samples), count * _SUPERFRAME_HERTZ)
