# SPDX-License-Identifier: GPL-3.0-or-later
"""What goes around a transmission: the key, the pauses that keep its limit, and the callsign."""

import contextlib
import itertools
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from flow import wait_until
from modem_helpers import Reception, modulate, random_bytes
from rigs import card, rig  # noqa: F401
from scipy.ndimage import maximum_filter1d
from transfers import command
from virtual_time import VirtualRadio, frame_of

from gnuradio import audio, blocks
from gnuradio.voronoi.endpoints import Endpoint, Keying
from gnuradio.voronoi.endpoints.clock import HOST_CLOCK, Clock
from gnuradio.voronoi.endpoints.soapy import identifying
from gnuradio.voronoi.link.pacer import pacer_for
from gnuradio.voronoi.link.radio_end import run_link
from gnuradio.voronoi.link.shared_air import SharedAir, Transmitter
from gnuradio.voronoi.modem import profile
from gnuradio.voronoi.transfer import sending

# ruff: noqa: F811
pytestmark = pytest.mark.usefixtures("in_scratch_folder")

PACKET = random_bytes(84)


class Skipping(Clock):
    """It jumps over every wait."""

    ahead = 0

    def now(self):
        return super().now() + self.ahead

    def sleep(self, seconds):
        self.ahead += seconds
        super().sleep(0.001)


def runs(signal, rate, gap=0.002):
    """Whether it is on, and for how many seconds, from its first sound to its last."""
    level = maximum_filter1d(abs(signal), round(gap * rate))
    is_on = np.trim_zeros(level > 0.15 * level.max())
    edges = np.flatnonzero(np.diff(is_on, prepend=False, append=False))
    return list(zip(itertools.cycle([True, False]), np.diff(edges) / rate))


def morse_in(signal, rate):
    """Anything longer than a dash is #, and a pause longer than between letters is /."""
    signs = {(True, 1): ".", (True, 3): "-", (False, 0): "", (False, 1): "", (False, 3): " "}
    text = (signs.get((on, round(s / 0.06)), "/#"[on]) for on, s in runs(signal, rate))
    return "".join(text)


def arrives(options):
    status = command(f"receive --out got {options}")
    return status == 0 and Path("got").read_bytes() == Path("sent").read_bytes()


def endpoint(timeout=30, clock=None, **keying):
    settings = {"timeout": timeout, "clock": clock or Clock(), "keying": Keying(**keying)}
    return Endpoint("audio:", **settings).with_profile(profile("ssb"))


def send_burst(writer):
    samples = modulate(PACKET, "ladder-4.07", profile="ssb", tail=0)
    wait_until(lambda: writer.write(samples))
    wait_until(writer.end_burst)


def test_the_key_is_pressed_around_each_burst_and_the_card_is_heard(rig, card, monkeypatch):
    with contextlib.closing(endpoint(ptt=rig.ptt).open_writer()) as writer:
        assert writer.half_duplex_id and writer.rate == 4800
        assert writer.end_burst() and rig.presses == 0
        for count in (1, 2):
            send_burst(writer)
            assert (rig.is_keyed, rig.presses) == (False, count)
    sound, is_sent = card.sound()
    sounding = np.flatnonzero(abs(sound) > 1e-4)
    assert is_sent[sounding].all() and is_sent[sounding[-1] + 4000]

    monkeypatch.setattr(audio, "source", lambda *_: blocks.vector_source_f(np.pad(sound, 9600)))
    with contextlib.closing(endpoint().open_reader()) as reader:
        pieces, heard = reader.pieces(), []
        while 10 * sum(map(len, heard)) < len(sound) + 9600:
            heard.append(next(pieces))
    assert Reception(np.concatenate(heard), profile="ssb").data == 2 * PACKET


def test_the_callsign_comes_first_then_in_time_and_last(card):
    clock, lengths = Skipping(), [0]
    with contextlib.closing(endpoint(clock=clock, callsign="00", lead=0).open_writer()) as writer:
        for wait in (0, 60, 440, 60):
            clock.ahead += wait
            send_burst(writer)
            lengths.append(np.count_nonzero(abs(card.sound()[0]) > 1e-4))
    lengths.append(np.count_nonzero(abs(card.sound()[0]) > 1e-4))
    dashes = 8 * 0.18 * 48000  # of ten, and longer than a frame
    assert list(np.diff(lengths) > dashes) == [True, False, True, False, True]


def test_a_card_that_stops_ends_send_with_the_key_released(rig, card, capsys):
    Path("sent").write_bytes(PACKET)
    rig.before = lambda order, _: setattr(card, "is_unplugged", order == "T 3")
    assert command(f"send sent --to audio: --profile ssb --ptt {rig.ptt} --timeout 0.1") == 1
    assert "stopped playing" in capsys.readouterr().err and (rig.is_keyed, rig.presses) == (
        False,
        1,
    )


@pytest.mark.parametrize(
    ("path", "limit", "callsign"), [("ssb", 3, ""), ("fm", 20, "--callsign E"), ("hf", 6, "")]
)
def test_send_pauses_to_keep_the_limit_and_every_frame_arrives(path, limit, callsign, capsys):
    Path("sent").write_bytes(random_bytes(2000 * limit))
    options = f"--profile {path} --snr 18 --redundancy 0 --ptt-limit {limit} {callsign}"
    assert command(f"send sent --to air.wav {options}") == 0
    assert "pauses" in capsys.readouterr().err
    seconds = [length for _, length in runs(*soundfile.read("air.wav"), gap=0.5)]
    assert len(seconds) > 1 and max(seconds[::2]) < limit and min(seconds[1::2]) > 1.5
    assert arrives(f"--from air.wav --profile {path}")


def test_the_key_is_released_in_each_pause(rig, card, monkeypatch):
    monkeypatch.setattr(Keying, "pause", 0.1)
    Path("sent").write_bytes(random_bytes(30_000))
    line = f"send sent --to audio: --profile ssb --snr 15 --ptt {rig.ptt} --ptt-limit 15"
    assert command(f"{line} --redundancy 0") == 0
    sound, is_sent = card.sound()
    assert rig.presses > 1 and not rig.is_keyed and is_sent[abs(sound) > 1e-4].all()
    soundfile.write("heard.wav", sound, 48000)
    assert arrives("--from heard.wav --profile ssb")


def test_a_limit_that_holds_no_frame_is_refused_unkeyed(rig, card, capsys):
    Path("sent").write_bytes(PACKET)
    assert command(f"send sent --to audio: --profile ssb --ptt {rig.ptt} --ptt-limit 1") == 2
    assert "raise --ptt-limit" in capsys.readouterr().err and rig.presses == 0


def test_bursts_that_would_hold_a_vox_past_the_limit_get_a_pause(card):
    clock, began, spans = Skipping(), None, []
    with contextlib.closing(endpoint(clock=clock, limit=100).open_writer()) as writer:
        for _ in range(16):
            offered_at = clock.now()
            wait_until(lambda: writer.write(frame_of(100)))
            began = clock.now() if began is None or clock.now() - offered_at > 4 else began
            clock.ahead += 16
            wait_until(writer.end_burst)
            spans.append(clock.now() - began)
    assert 48 < max(spans) < 100


class Idle:
    """A station with nothing to send, on the pacer's clock."""

    def __init__(self, clock):
        self.air, self.clock = SharedAir(Transmitter(reports_ends=True), 1), clock

    def margins(self):
        return 0, 0

    def claim_air_to_sign_off(self):
        return self.air.claim_to_sign_off(self.clock.now())

    def note_burst_end(self):
        self.air.note_burst_end(self.clock.now())


@pytest.mark.usefixtures("soapy_driver")
class TestRadio:
    RATE = 100_000

    def writer(self, radio):
        return radio.endpoint(self.RATE, gain=0, keying=Keying(callsign="K1")).open_writer()

    def air(self):
        return np.fromfile("air", np.complex64)

    def test_send_names_the_station_in_time_and_last(self, monkeypatch):
        radio = VirtualRadio("air=air")
        monkeypatch.setattr(HOST_CLOCK, "now", radio.now)
        monkeypatch.setattr(HOST_CLOCK, "sleep", radio.sleep)
        monkeypatch.setattr(sending, "DUE_SECONDS", 1.2)
        Path("sent").write_bytes(random_bytes(40_000))
        options = f"--rate {self.RATE} --frequency 915M --gain 0 --snr 20 --redundancy 0"
        assert command(f"send sent --to {radio.address} {options} --callsign K1") == 0
        text = morse_in(self.air(), self.RATE)
        assert text.count("# -.- .----") == 2 and text.endswith("-.- .----")
        assert arrives("--from air --format cf32")

    def test_a_contact_ends_with_the_callsign_once_the_air_is_free(self):
        radio = VirtualRadio("air=air")
        writer = self.writer(radio)
        pacer = pacer_for(writer, self.RATE, radio, in_bursts=True)
        pacer.owner = station = Idle(radio)

        def sends_within(seconds):
            end, before = radio.now() + seconds, writer.samples_written()
            while radio.now() < end:
                pacer.step()
            return writer.samples_written() > before

        for _ in range(2):
            pacer.offer(frame_of(self.RATE // 2))
            assert sends_within(5)
        station.air.note_frame(radio.now(), 20)
        assert [sends_within(seconds) for seconds in (20, 9)] == [False, True]
        assert not writer.callsign.is_owed
        writer.write(np.zeros(writer.block_samples, np.complex64))  # so that the air is written
        writer.close()
        assert morse_in(self.air(), self.RATE) == "# -.- .----/#/-.- .----"

    def test_a_full_duplex_link_ends_with_the_callsign(self):
        address = "soapy:driver=voronoi_loopback,air=air,hears=other"
        target = Endpoint(address, self.RATE, 915e6, 0, keying=Keying(callsign="K1"))
        deadline = time.monotonic() + 120

        def keep_going(_):
            return not self.air().any() and time.monotonic() < deadline

        Path("air").touch()
        source = Endpoint(address, self.RATE, 868e6)
        run_link(source, target, lambda *_: None, keep_going)
        assert morse_in(self.air(), self.RATE).endswith("-.- .----")

    def test_an_endless_burst_has_the_callsign_in_place_of_samples(self, monkeypatch):
        monkeypatch.setattr(identifying, "_LONGEST_BURST_SECONDS", 1)
        with contextlib.closing(self.writer(VirtualRadio("air=air"))) as writer:
            for _ in range(400):
                wait_until(lambda: writer.write(frame_of(self.RATE // 100)))
            assert writer.samples_written() + writer.samples_held() == 4 * self.RATE
        assert morse_in(self.air(), self.RATE).replace(" ", "") == "#-.-.----#-.-.----"
