# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded modulation with Voronoi constellations, for GNU Radio."""

from . import channels, reference
from ._native import (
    Code,
    Constellation,
    Labeling,
    awgn_channel,
    bch_code,
    constellation_names,
    deinterleaver,
    demapper,
    dvbs2_rates,
    error_counter,
    fec_code,
    frozen,
    instruction_set,
    instruction_sets,
    interleaver,
    ldpc_code,
    level_merger,
    level_splitter,
    llr,
    mapper,
    multistage_decoder,
    optimize_offset,
    quasi_cyclic_code,
    uncoded,
    use_instruction_set,
)
from ._native import version as __version__
from .advice import fastest_reliable_scheme, ladder
from .catalog import scheme, scheme_names
from .channels.radio import radio_channel
from .codes import alist_code, dvbs2_code, dvbs2_decoder, dvbs2_encoder, gr_fec_ldpc_code
from .design import Scheme, constellation, labeling
from .iplink import link_controller
from .link import receiver, transmitter
from .modem import modem_rx, modem_tx

__all__ = [
    "Code",
    "Constellation",
    "Labeling",
    "Scheme",
    "__version__",
    "alist_code",
    "awgn_channel",
    "bch_code",
    "channels",
    "constellation",
    "constellation_names",
    "deinterleaver",
    "demapper",
    "dvbs2_code",
    "dvbs2_decoder",
    "dvbs2_encoder",
    "dvbs2_rates",
    "error_counter",
    "fastest_reliable_scheme",
    "fec_code",
    "frozen",
    "gr_fec_ldpc_code",
    "instruction_set",
    "instruction_sets",
    "interleaver",
    "labeling",
    "ladder",
    "ldpc_code",
    "level_merger",
    "level_splitter",
    "link_controller",
    "llr",
    "mapper",
    "modem_rx",
    "modem_tx",
    "multistage_decoder",
    "optimize_offset",
    "quasi_cyclic_code",
    "radio_channel",
    "receiver",
    "reference",
    "scheme",
    "scheme_names",
    "transmitter",
    "uncoded",
    "use_instruction_set",
]
