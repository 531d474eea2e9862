# SPDX-License-Identifier: GPL-3.0-or-later
"""Coded modulation with Voronoi constellations, for GNU Radio."""

import importlib
from typing import TYPE_CHECKING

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
    interleaver_order,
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
from .modem import Profile, audio_rx, audio_tx, modem_rx, modem_tx, profile
from .schemes import zipper
from .schemes.advice import fastest_reliable_scheme, ladder
from .schemes.arrays import Decoded
from .schemes.catalog import scheme, scheme_names
from .schemes.codes import (
    alist_code,
    bch_code,
    dvbs2_code,
    dvbs2_decoder,
    dvbs2_encoder,
    fec_code,
    gr_fec_ldpc_code,
    ldpc_code,
    nr_code,
    quasi_cyclic_code,
)
from .schemes.design import Scheme, constellation, labeling
from .schemes.pas import Pas
from .schemes.python_codes import python_code
from .schemes.transceiver import receiver, transmitter

if TYPE_CHECKING:
    from . import channels, companion, reference
    from .channels.radio import radio_channel
    from .link import link_controller
else:
    # These take longer to import than a short file takes to send, so each waits for its first use.
    _MODULES = ("channels", "companion", "link", "reference")
    _HOMES = {"radio_channel": "channels.radio", "link_controller": "link"}

    def __getattr__(name):
        if name in _MODULES:
            return importlib.import_module(f"{__name__}.{name}")
        if name in _HOMES:
            return getattr(importlib.import_module(f"{__name__}.{_HOMES[name]}"), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")

    def __dir__():
        return sorted({*globals(), *__all__})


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
    "interleaver_order",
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
    "nr_code",
    "optimize_offset",
    "profile",
    "python_code",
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
