# SPDX-License-Identifier: GPL-3.0-or-later
"""The turns of a half-duplex device's two streams.

A read would switch a HackRF to listening in the middle of a burst. And its driver gives each
direction its own frequency and amplifier only when it changes straight from the other one, so the
new stream starts before the old one stops.
"""

import threading
import weakref

from .device import SoapyDevice


class Switch:
    def __init__(self) -> None:
        self.listener: SoapyDevice | None = None
        self.reading = threading.Lock()
        self.may_listen = threading.Event()
        self.may_listen.set()

    def send(self, sender: SoapyDevice) -> None:
        self.may_listen.clear()
        with self.reading:
            sender.activate()
            if self.listener:
                self.listener.deactivate()

    def listen(self, sender: SoapyDevice) -> None:
        with self.reading:
            if self.listener:
                self.listener.activate()
            sender.deactivate()
        self.may_listen.set()


_switches: weakref.WeakValueDictionary[str, Switch] = weakref.WeakValueDictionary()


def switch_of(radio: SoapyDevice) -> Switch:
    """A full-duplex device's streams each get one of their own."""
    return (
        _switches.setdefault(radio.half_duplex_id, Switch()) if radio.half_duplex_id else Switch()
    )
