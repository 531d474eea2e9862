# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gnuradio import fec, gr

_Rows = Sequence[Sequence[int]]

version: str

def instruction_sets() -> list[str]: ...
def instruction_set() -> str: ...
def use_instruction_set(name: str) -> None: ...

class Code:
    name: str
    length: int
    information_bits: int
    is_frozen: bool
    lays_out_labels: bool
    is_uncoded: bool
    wants_soft_input: bool
    def encode(self, information: ArrayLike) -> NDArray[np.uint8]: ...
    def decode(
        self,
        llr: ArrayLike,
        schedule: str = "layered",
        *,
        soft: bool = False,
        demap: Callable[[int, NDArray[Any]], ArrayLike] | None = None,
    ) -> tuple[NDArray[Any], ...]: ...
    def encoder(self) -> fec.generic_encoder: ...
    def decoder(self, scale: float | None = 1) -> fec.generic_decoder: ...

def uncoded() -> Code: ...
def frozen() -> Code: ...
def dvbs2_rates(frame: str = "normal") -> list[str]: ...
def dvbs2_parity_checks(rate: str, frame: str = "normal") -> list[list[int]]: ...
def dvbs2_code(rate: str, frame: str, iterations: int, arithmetic: str) -> Code: ...
def nr_code(
    information_bits: int, length: int, iterations: int = 50, arithmetic: str = "fixed"
) -> Code: ...
def ldpc_code(checks: _Rows, length: int, iterations: int = 50) -> Code: ...
def python_code(adapter: object, name: str, length: int, information_bits: int, /) -> Code: ...
def quasi_cyclic_code(
    layers: Sequence[Sequence[tuple[int, int]]],
    lift: int,
    groups: int,
    *,
    punctured: Sequence[int] = (),
    accumulated_layers: int = 0,
    iterations: int = 50,
    arithmetic: str = "fixed",
) -> Code: ...
def bch_code(length: int, correctable: int) -> Code: ...
def fec_code(
    encoder: fec.generic_encoder, decoder: fec.generic_decoder, llr_limit: float = 6
) -> Code: ...
def interleaver_order(length: int) -> NDArray[np.uint32]: ...

class Constellation:
    name: str
    dimension: int
    bits: int
    box: NDArray[np.int64]
    generator: NDArray[np.int64]
    offset: NDArray[np.float64]
    energy: float
    energy_spread: list[float]
    prior: NDArray[np.float64] | None
    scale: float
    max_planes: int
    wraps: bool
    shapes_whole_frames: bool
    def quantize(self, x: ArrayLike) -> NDArray[np.float64]: ...
    def encode(self, u: ArrayLike, planes: int = 0) -> NDArray[np.float64]: ...
    def decode(self, y: ArrayLike, planes: int = 0) -> NDArray[np.int64]: ...

def named_constellation(name: str, offset: Sequence[float], states: int, /) -> Constellation: ...
def lattice_constellation(generator: _Rows, offset: Sequence[float], /) -> Constellation: ...
def constellation_names() -> list[str]: ...
def optimize_offset(constellation: Constellation, starts: int = 8) -> list[float]: ...

class Labeling:
    constellation: Constellation
    kind: str
    planes: int
    level_bits: list[int]
    chain: list[tuple[NDArray[np.int64], NDArray[np.int64]]]
    def is_top(self, level: int) -> bool: ...
    def planes_below(self, level: int) -> int | None: ...
    def map(self, bits: ArrayLike) -> NDArray[np.int64]: ...
    def demap(self, u: ArrayLike) -> NDArray[np.uint8]: ...
    def modulate(self, bits: ArrayLike) -> NDArray[np.complex64]: ...

def named_labeling(
    points: Constellation, kind: str, planes: Sequence[int] | None, /
) -> Labeling: ...
def partition_labeling(
    points: Constellation, steps: Sequence[tuple[_Rows, _Rows]], /
) -> Labeling: ...

class Scheme:
    labeling: Labeling
    constellation: Constellation
    codes: list[Code]
    has_check: bool
    ball_radius2: int | None
    ball_default: float
    active_levels: list[int]
    rate: float
    payload_bytes: int
    frame_samples: int
    frame_symbols: int
    block_symbols: int
    needed_snr_db: float | None
    gaussian_snr_db: float | None
    shaping: str
    @overload
    def __init__(self, other: Scheme, /) -> None: ...
    @overload
    def __init__(
        self,
        labels: Labeling,
        codes: Sequence[Code],
        check: bool,
        ball_radius2: int | None,
        ball_default: float,
        /,
    ) -> None: ...
    def is_interleaved(self, level: int) -> bool: ...
    def coded_bits(self, level: int) -> int: ...
    def information_bits(self, level: int) -> int: ...
    def llr(
        self,
        samples: ArrayLike,
        snr_db: ArrayLike,
        level: int = 0,
        earlier: ArrayLike | None = None,
        mode: str = "best",
        *,
        priors: ArrayLike | None = None,
    ) -> NDArray[np.float32]: ...

class PasFormat:
    scale: float
    def __init__(
        self, counts: Sequence[int], level_order: Sequence[int], code: Code, payload_bytes: int, /
    ) -> None: ...
    def llr(self, samples: NDArray[np.complex64], snr_db: ArrayLike, /) -> NDArray[np.float32]: ...

def matcher_capacity(counts: Sequence[int], /) -> int: ...

class ArrayEncoder:
    def __init__(self, scheme: Scheme | PasFormat, scramble: bool, /) -> None: ...
    def frames_for(self, size: int, /) -> int: ...
    def encode(self, data: NDArray[np.uint8], samples: NDArray[np.complex64]) -> None: ...

class ArrayDecoder:
    def __init__(self, scheme: Scheme | PasFormat, mode: str, scramble: bool, /) -> None: ...
    def decode(
        self, samples: NDArray[np.complex64], snr_db: ArrayLike | None, payload: NDArray[np.uint8]
    ) -> NDArray[np.float64]: ...

def with_noise(
    samples: NDArray[np.complex64], snr_db: float, seed: int, /
) -> NDArray[np.complex64]: ...

zipper_data_bytes: int
zipper_block_bytes: int

def encode_zipper_block(data: NDArray[np.uint8], /) -> NDArray[np.uint8]: ...
def decode_zipper_block(block: NDArray[np.uint8], /) -> tuple[NDArray[np.uint8], bool, int]: ...
def is_zipper_padding(rest: NDArray[np.uint8], /) -> bool: ...

class ZipperCounts:
    blocks: int
    failed_blocks: int
    corrected_bits: int

class zipper_encoder(gr.basic_block):
    def __init__(self) -> None: ...

class zipper_decoder(gr.basic_block):
    def __init__(self) -> None: ...
    def counts(self) -> ZipperCounts: ...

def named_scheme(
    name: str,
    code_rates: Sequence[str] | None,
    codes: Sequence[Code] | None,
    frame: str,
    iterations: int | None,
    arithmetic: str,
    planes: Sequence[int] | None,
    offset: Sequence[float],
    states: int,
    ball_radius2: int | None,
    ball_default: float,
    shaping: str,
    /,
) -> Scheme: ...
def with_shaping(scheme: Scheme, shaping: str, /) -> Scheme: ...

class Rung:
    name: str
    frame_samples: int
    rate: float
    snr_db: float
    loss: float
    measured_on: str
    points: str
    frames: int
    frame_errors: int
    gaussian_snr_db: float
    gaussian_frames: int
    gaussian_frame_errors: int

def ladder_rungs() -> list[Rung]: ...
def fading_rungs() -> list[Rung]: ...
def scheme_kinds() -> list[str]: ...
def paper_scheme_names() -> list[str]: ...
def trellis_scheme_names() -> list[str]: ...
def reliable_scheme_names() -> list[str]: ...
def possible_scheme_names() -> list[str]: ...
def checked_snr_db(snr_db: float, /) -> float: ...
def input_is_over(block: gr.basic_block, /) -> bool: ...
def forward_messages(inner: gr.basic_block, port: str, outer: gr.basic_block, /) -> None: ...

default_llr_limit: float

def tamed_llr(llr: ArrayLike, limit: float, /) -> NDArray[np.float32]: ...

class frame_block(gr.basic_block):
    def __init__(self, name: str, namesake: gr.basic_block, /) -> None: ...

class level_splitter(gr.basic_block):
    def __init__(self, scheme: Scheme, scramble: bool = True) -> None: ...

class level_merger(gr.basic_block):
    def __init__(self, scheme: Scheme, scramble: bool = True) -> None: ...
    def status_text(self) -> str: ...

class mapper(gr.basic_block):
    def __init__(self, scheme: Scheme) -> None: ...

class demapper(gr.basic_block):
    def __init__(self, scheme: Scheme, level: int = 0) -> None: ...

class interleaver(gr.basic_block):
    def __init__(self, length: int) -> None: ...

class deinterleaver(gr.basic_block):
    def __init__(self, length: int) -> None: ...

class llr(gr.basic_block):
    def __init__(
        self,
        scheme: Scheme,
        level: int = 0,
        snr_db: float | None = None,
        mode: str = "best",
        limit: float | None = ...,
        scale: float = 1,
    ) -> None: ...
    def set_snr_db(self, snr_db: float | None) -> None: ...
    def snr_db(self) -> float | None: ...

class multistage_decoder(gr.basic_block):
    def __init__(
        self, scheme: Scheme, snr_db: float | None = None, mode: str = "best", threads: int = 1
    ) -> None: ...
    def set_snr_db(self, snr_db: float | None) -> None: ...
    def snr_db(self) -> float | None: ...

class awgn_channel(gr.basic_block):
    def __init__(self, snr_db: float, seed: int | None = None) -> None: ...
    def set_snr_db(self, snr_db: float) -> None: ...
    def snr_db(self) -> float: ...

class ErrorCounts:
    bits: int
    bit_errors: int
    frames: int
    frame_errors: int

class error_counter(gr.basic_block):
    def __init__(self, frame_bytes: int, window: int = 100, quiet: bool = False) -> None: ...
    def status_text(self) -> str: ...
    def counts(self) -> ErrorCounts: ...
    def ber(self) -> float: ...
    def reset(self) -> None: ...

class ModemStatus:
    locked: bool
    state: str
    text: str
    main_cause: str
    main_failure: str
    overall_failure: str
    scheme: str
    profile: str
    sps: float
    tuned: tuple[Profile, float, float] | None
    was_found: bool
    snr_db: float
    iq_swapped: bool
    frequency_offset: float
    clock_offset_ppm: float
    level_db: float
    clipped: float
    frames_received: int
    frames_failed: int
    frames_held: int
    frames_missed: int

def accept_messages(outer: gr.basic_block, port: str, inner: gr.basic_block, /) -> None: ...
def modem_scheme_id(scheme: Scheme, name: str, /) -> int: ...
def rung_snr_db(rung: Rung, shaping: str, /) -> float: ...

most_span_symbols: int
reported_snr_margin_db: float

class Profile:
    name: str
    bandwidth_hz: float | None
    sends: int
    delay_s: float
    doppler_hz: float
    usual_bandwidth_hz: float | None
    has_own_band: bool
    def __init__(
        self,
        name: str,
        bandwidth_hz: float | None = None,
        delay_s: float | None = None,
        doppler_hz: float | None = None,
    ) -> None: ...

def profile_names() -> list[str]: ...

class ModemTraits:
    fades: bool
    least_sps: float
    uses_fading_rungs: bool
    block_symbols: int
    long_frame_symbols: int
    short_frame_symbols: int
    backoff_db: float
    peak_backoff_db: float | None

class ModemSignal:
    def __init__(self, profile: Profile, /) -> None: ...
    @property
    def traits(self) -> ModemTraits: ...
    def rungs(self) -> list[Rung]: ...
    def rung_snr_db(self, rung: Rung, shaping: str, /) -> float: ...
    def span_snr_db(self, rung: Rung, blocks: int, is_moving: bool) -> float: ...
    def longest_frame_symbols(self) -> int: ...
    def pdu_symbols(self, scheme: str, size: int, /) -> int: ...
    def pdu_bytes_in(self, scheme: str, frame_symbols: int, /) -> int: ...

def pdu_of(data: bytes, /) -> object: ...
def bytes_of(pdu: object, /) -> bytes | None: ...

default_modem_tail: int
default_radio_block: int
default_pause_seconds: float

class modem_transmitter(gr.basic_block):
    def __init__(
        self,
        scheme: Scheme,
        scheme_id: int,
        sps: float,
        backoff_db: float,
        tail: int,
        pilot_period: int | None,
        frame_symbols: int | None,
        length_tag: str | None,
        flush_seconds: float | None,
        queue_seconds: float | None,
        sample_rate: float | None,
        radio_block: int,
        item_size: int,
        pause_seconds: float,
        allow_errors: bool,
        profile: Profile,
        frame_bytes: int | None,
        spreads: bool,
        /,
    ) -> None: ...
    def set_scheme(self, scheme: Scheme, scheme_id: int, /) -> None: ...
    def pdus_dropped(self) -> int: ...
    def frame_bytes(self) -> int: ...
    def frame_samples(self) -> int: ...
    def max_pdu_bytes(self) -> int: ...
    def set_backoff_db(self, backoff_db: float) -> None: ...
    def backoff_db(self) -> float: ...

class BandSearch:
    def __init__(self, sample_rate: float | None, stays_near: bool, /) -> None: ...

class modem_receiver(gr.basic_block):
    def __init__(
        self,
        schemes: dict[int, tuple[Scheme, str]],
        tunings: Sequence[tuple[Profile, float, float]],
        mode: str,
        threads: int,
        piece_bytes: int | None,
        search: BandSearch | None,
        /,
    ) -> None: ...
    def status(self) -> ModemStatus: ...

class MultipathSettings:
    def __init__(
        self,
        paths: Sequence[tuple[float, complex, float]],
        sample_rate: float,
        doppler_hz: float,
        is_gaussian: bool,
        /,
    ) -> None: ...
    def check(self) -> None: ...

_Settings = TypeVar("_Settings")

class _SimulatedChannel(gr.basic_block, Generic[_Settings]):
    def __init__(self, settings: _Settings, seed: int, /) -> None: ...
    @staticmethod
    def apply(
        samples: NDArray[np.complex64], settings: _Settings, seed: int, /
    ) -> NDArray[np.complex64]: ...
    def set(self, settings: _Settings, /) -> None: ...
    def response(self, frequencies_hz: Sequence[float], /) -> list[complex]: ...

class multipath_channel(_SimulatedChannel[MultipathSettings]): ...

def multipath_gains(
    positions: NDArray[np.float64], settings: MultipathSettings, seed: int, /
) -> NDArray[np.complex64]: ...

class RadioSettings:
    """Has the fields of channels.Radio too."""

    snr_db: float
    multipath: MultipathSettings
    def check(self) -> None: ...

class radio_channel(_SimulatedChannel[RadioSettings]): ...
