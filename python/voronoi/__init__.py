# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded modulation with Voronoi constellations, for GNU Radio."""

from . import channels, companion, reference, zipper
from ._native import (
    Code,
    Constellation,
    Labeling,
    awgn_channel,
    constellation_names,
    deinterleaver,
    demapper,
    dvbs2_rates,
    error_counter,
    frozen,
    instruction_set,
    instruction_sets,
    interleaver,
    level_merger,
    level_splitter,
    llr,
    mapper,
    multistage_decoder,
    optimize_offset,
    uncoded,
    use_instruction_set,
    zipper_decoder,
    zipper_encoder,
)
from ._native import version as __version__
from .advice import fastest_reliable_scheme, ladder
from .arrays import Decoded
from .catalog import scheme, scheme_names
from .channels.radio import radio_channel
from .codes import (
    alist_code,
    bch_code,
    dvbs2_code,
    dvbs2_decoder,
    dvbs2_encoder,
    fec_code,
    gr_fec_ldpc_code,
    ldpc_code,
    quasi_cyclic_code,
)
from .design import Scheme, constellation, labeling
from .modem import Profile, audio_rx, audio_tx, modem_rx, modem_tx, profile
from .packet_link import link_controller
from .pas import Pas
from .transceiver import receiver, transmitter

__all__ = [
    "Code",
    "Constellation",
    "Decoded",
    "Labeling",
    "Pas",
    "Profile",
    "Scheme",
    "__version__",
    "alist_code",
    "audio_rx",
    "audio_tx",
    "awgn_channel",
    "bch_code",
    "channels",
    "companion",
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
    "profile",
    "quasi_cyclic_code",
    "radio_channel",
    "receiver",
    "reference",
    "scheme",
    "scheme_names",
    "transmitter",
    "uncoded",
    "use_instruction_set",
    "zipper",
    "zipper_decoder",
    "zipper_encoder",
]
