# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of the link as a block with message ports."""

import math
import threading
import time
import weakref

import pmt
from gnuradio import gr

from .. import _native
from ..modem.profiles import ProfileLike
from .station import LinkStatus, Station

_PORTS = {name: pmt.intern(name) for name in ("packets", "pdus", "status", "scheme")}
_SNR_KEY, _SCHEME_KEY = pmt.intern("snr_db"), pmt.intern("scheme")
# The timer lets go of the block at least this often, so that a dropped flowgraph can end.
_LONGEST_SLEEP = 0.1
_MOST_WAITING_MESSAGES = 4096


def _snr_and_scheme(fields: object) -> tuple[float, str]:
    if not pmt.is_dict(fields):
        return math.nan, ""
    snr_db, scheme = (pmt.dict_ref(fields, key, pmt.PMT_NIL) for key in (_SNR_KEY, _SCHEME_KEY))
    return (
        pmt.to_double(snr_db) if pmt.is_real(snr_db) else math.nan,
        pmt.symbol_to_string(scheme) if pmt.is_symbol(scheme) else "",
    )


class link_controller(gr.basic_block):
    """Carries packets to the controller at the other end, in order and once, on the best rung.

    In: "packets" (PDUs or strings), and "pdus" and "status" from modem_rx. Out: "packets", and
    "pdus" and "scheme" to modem_tx. It paces itself by `symbol_rate`, and needs modem_tx's `tail`
    and its scheme's `shaping`. Packets are dropped when `queue_seconds` of them wait. `delay` is
    how many seconds the radio holds samples back. With the modem's `profile`, `symbol_rate` is
    the bandwidth.
    """

    def __init__(
        self,
        symbol_rate: float,
        tail: int = _native.default_modem_tail,
        shaping: str = "power",
        queue_seconds: float = 0.25,
        delay: float = 0,
        profile: ProfileLike = None,
    ) -> None:
        station = Station(
            symbol_rate,
            tail=tail,
            shaping=shaping,
            queue_seconds=queue_seconds,
            delay=delay,
            profile=profile,
        )
        super().__init__("link_controller", None, None)
        self._station = station
        self._lock = threading.Lock()
        self._woken = threading.Event()
        self._stopped = threading.Event()
        self._timer: threading.Thread | None = None
        self._scheme = ""
        for name in ("packets", "pdus", "status"):
            self.message_port_register_in(_PORTS[name])
            self.set_msg_handler(_PORTS[name], getattr(self, f"take_{name}"))
        for name in ("packets", "pdus", "scheme"):
            self.message_port_register_out(_PORTS[name])

    def prepare(self) -> None:
        """Builds every rung now, and not when it is first used."""
        with self._lock:
            self._station.prepare()

    def status(self) -> LinkStatus:
        with self._lock:
            return self._station.status(time.monotonic())

    def megabits(self) -> float:
        """A second's worth of full frames on the present rung, for a Function Probe."""
        return self.status().bit_rate / 1e6

    def status_text(self) -> str:
        status = self.status()
        if not status.is_up:
            return "down: " + ("nothing heard" if math.isnan(status.snr_db) else "not heard there")
        return (
            f"{status.scheme}, heard at {status.peer_snr_db:.1f} dB, "
            f"{status.frames_lost} of {status.frames_sent} frames sent again"
        )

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
        with self._lock:
            packets = self._station.receive(_native.bytes_of(message) or b"", time.monotonic())
        for packet in packets:
            self.message_port_pub(_PORTS["packets"], _native.pdu_of(packet))
        self._woken.set()

    def take_status(self, message: object) -> None:
        self._shed("status")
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
            self.message_port_pub(_PORTS["pdus"], _native.pdu_of(due.pdu))
        return wait


def _keep_time(
    block: "weakref.ref[link_controller]", woken: threading.Event, stopped: threading.Event
) -> None:
    while not stopped.is_set() and (controller := block()):
        woken.clear()
        wait = controller._send_what_is_due()
        del controller
        woken.wait(min(max(wait, 0), _LONGEST_SLEEP))
