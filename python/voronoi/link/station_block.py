# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives a station message ports, a thread and the host's clock."""

import math
import threading
import time
import weakref
from typing import Any, Generic, Protocol, TypeVar

import pmt
from gnuradio import gr

from .. import _native
from .frames import Transmission
from .shared_air import SharedAir

# In the metadata of each PDU of a burst, of which modem_tx makes a tag. A key with "tx_" also
# keeps it from joining PDUs in one frame, which would make their times wrong.
ENDS_BURST = pmt.intern("tx_ends_burst")

_PORTS = {name: pmt.intern(name) for name in ("packets", "pdus", "status", "scheme")}
_SNR_KEY, _SCHEME_KEY, _LOCKED_KEY = map(pmt.intern, ("snr_db", "scheme", "locked"))
# The timer lets go of the block at least this often, so that a dropped flowgraph can end.
_LONGEST_SLEEP = 0.1
_MOST_WAITING_MESSAGES = 4096


class AnyStation(Protocol):
    def offer(self, packet: bytes, now: float) -> bool: ...
    def note_drops(self, count: int) -> None: ...
    def note_snr(self, snr_db: float, scheme: str) -> None: ...
    def receive(self, pdu: bytes, now: float, snr_db: float, scheme: str) -> list[bytes]: ...
    def next_time(self, now: float) -> float: ...
    def poll(self, now: float) -> Transmission | None: ...


Kind = TypeVar("Kind", bound=AnyStation)


def _snr_and_scheme(fields: object) -> tuple[float, str]:
    if not pmt.is_dict(fields):
        return math.nan, ""
    snr_db, scheme = (pmt.dict_ref(fields, key, pmt.PMT_NIL) for key in (_SNR_KEY, _SCHEME_KEY))
    return (
        pmt.to_double(snr_db) if pmt.is_real(snr_db) else math.nan,
        pmt.symbol_to_string(scheme) if pmt.is_symbol(scheme) else "",
    )


class StationBlock(gr.basic_block, Generic[Kind]):
    """`shared_air` is that of a station that sends in bursts."""

    def __init__(self, name: str, station: Kind, shared_air: SharedAir | None) -> None:
        super().__init__(name, None, None)
        self._station, self._shared_air = station, shared_air
        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._timer: threading.Thread | None = None
        self._scheme = ""
        self._was_busy = self._pdus_have_snr = False
        for port in ("packets", "pdus", "status"):
            self.message_port_register_in(_PORTS[port])
            self.set_msg_handler(_PORTS[port], getattr(self, f"take_{port}"))
        for port in ("packets", "pdus", "scheme"):
            self.message_port_register_out(_PORTS[port])

    def margins(self) -> tuple[float, float]:
        """The seconds of silence that it wants before and after a burst's frames."""
        return 0, 0

    def claim_air_to_sign_off(self) -> bool:
        with self._lock:
            return bool(self._shared_air and self._shared_air.claim_to_sign_off(time.monotonic()))

    def note_burst_end(self) -> None:
        """The transmitter has let go of the air."""
        if self._shared_air:
            with self._lock:
                self._shared_air.note_burst_end(time.monotonic())
            self._woken.set()

    def note_carrier(self, is_busy: bool) -> None:
        if self._shared_air and (is_busy or self._was_busy):
            self._was_busy = is_busy
            with self._lock:
                self._shared_air.note_carrier(time.monotonic(), is_busy)
            if not is_busy:
                self._woken.set()

    def start(self) -> bool:
        self._stopped = threading.Event()
        self._scheme = ""
        arguments = weakref.ref(self), self._woken, self._stopped
        self._timer = threading.Thread(target=_keep_time, args=arguments, daemon=True)
        self._timer.start()
        return True

    def stop(self) -> bool:
        self._stopped.set()
        self._woken.set()
        if self._timer:
            self._timer.join()
        return True

    def _shed(self, port: str) -> int:
        """GNU Radio's message queues have no limit, so a flood must be dropped here."""
        waiting: int = self.nmsgs(_PORTS[port])
        dropped = waiting * (waiting > _MOST_WAITING_MESSAGES)
        for _ in range(dropped):
            self.delete_head_nowait(_PORTS[port])
        return dropped

    def take_packets(self, message: object) -> None:
        text = pmt.symbol_to_string(message).encode() if pmt.is_symbol(message) else None
        with self._lock:
            self._station.note_drops(self._shed("packets"))
            self._station.offer(text or _native.bytes_of(message) or b"", time.monotonic())
        self._woken.set()

    def take_pdus(self, message: object) -> None:
        self._shed("pdus")
        pdu = _native.bytes_of(message) or b""
        heard = _snr_and_scheme(pmt.car(message) if pdu else pmt.PMT_NIL)
        self._pdus_have_snr = not math.isnan(heard[0])
        with self._lock:
            packets = self._station.receive(pdu, time.monotonic(), *heard)
        for packet in packets:
            self.message_port_pub(_PORTS["packets"], _native.pdu_of(packet))
        self._woken.set()

    def take_status(self, message: object) -> None:
        self._shed("status")
        fields = message if pmt.is_dict(message) else pmt.make_dict()
        if self._pdus_have_snr and pmt.is_true(pmt.dict_ref(fields, _LOCKED_KEY, pmt.PMT_F)):
            return  # its PDU has the same SNR, and tells whose it is
        with self._lock:
            self._station.note_snr(*_snr_and_scheme(message))

    def _send_what_is_due(self) -> float:
        """Returns how long to sleep."""
        with self._lock:
            due = self._station.poll(time.monotonic())
            wait = self._station.next_time(now := time.monotonic()) - now
        if due:
            if due.scheme != self._scheme:
                self._scheme = due.scheme
                self.message_port_pub(_PORTS["scheme"], pmt.intern(due.scheme))
            message = _native.pdu_of(due.pdu)
            if self._shared_air:
                is_last = pmt.from_bool(due.ends_burst)
                pmt.set_car(message, pmt.dict_add(pmt.make_dict(), ENDS_BURST, is_last))
            self.message_port_pub(_PORTS["pdus"], message)
        return wait


def _keep_time(
    block: "weakref.ref[StationBlock[Any]]", woken: threading.Event, stopped: threading.Event
) -> None:
    while not stopped.is_set() and (controller := block()):
        woken.clear()
        wait = controller._send_what_is_due()
        del controller
        woken.wait(min(max(wait, 0), _LONGEST_SLEEP))
