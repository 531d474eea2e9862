# SPDX-License-Identifier: GPL-3.0-or-later
"""`send` and `receive` over the real ALSA, with a card of one rate and two channels of 32 bits."""

import contextlib
import time
from pathlib import Path

import numpy as np
import pytest
import soundfile
from flow import wait_until
from modem_helpers import random_bytes
from transfers import command, finished

from gnuradio import audio, voronoi
from gnuradio.voronoi.endpoints.sound import card
from gnuradio.voronoi.endpoints.sound.device import Device

PLUGIN = Path(voronoi._native.__file__).parents[3] / "alsa/libalsa_card.so"
DATA = random_bytes(300)
SEND = "send sent --profile ssb --snr 25 --redundancy 0"
RECEIVE = "receive --out got --profile ssb"


@pytest.fixture
def plug_in(in_scratch_folder, monkeypatch):
    if not PLUGIN.exists():
        pytest.skip("the ALSA card was not built")
    Path("sent").write_bytes(DATA)
    Path("alsa.conf").write_text(f'pcm_type.card.lib "{PLUGIN}"\npcm.default.type card\n')
    monkeypatch.setenv("ALSA_CONFIG_PATH", str(Path("alsa.conf").absolute()))

    def plug(rate, frames=10**9):
        for name, value in {"RATE": rate, "FRAMES": frames, "FILE": "cable"}.items():
            monkeypatch.setenv(f"CARD_{name}", str(value))

    return plug


@pytest.mark.parametrize(("rate", "flag"), [(48000, "--rate 8000"), (44100, "")])
def test_a_card_that_lacks_the_rate_plays_in_the_band_at_its_own(plug_in, rate, flag):
    plug_in(rate)
    status, errors = finished(f"{SEND} --to audio: {flag}")
    assert status == 0 and f"runs at {rate / 1000:g} kHz" in errors
    sound = np.fromfile("cable", np.int32)[::2] / 2**31
    power, hertz = abs(np.fft.rfft(sound)) ** 2, np.fft.rfftfreq(len(sound), 1 / rate)
    assert power[(hertz > 250) & (hertz < 2750)].sum() > 0.999 * power.sum()
    soundfile.write("heard.wav", sound, rate)
    assert command(f"{RECEIVE} --from heard.wav") == 0 and Path("got").read_bytes() == DATA


def test_a_card_that_is_too_slow_for_the_band_is_refused(plug_in):
    plug_in(4000)
    status, errors = finished(f"{SEND} --to audio:")
    assert status == 2 and "not 4 kHz" in errors and not Path("cable").read_bytes()


@pytest.mark.parametrize("rate", [48000, 44100])
def test_a_stereo_card_of_32_bits_is_heard_beside_a_louder_channel(plug_in, rate):
    plug_in(rate)
    assert command(f"{SEND} --to air.wav --rate {rate}") == 0
    sound = soundfile.read("air.wav")[0]
    both = np.random.default_rng(1).uniform(-1, 1, (len(sound), 2))
    both[:, int(rate == 48000)] = sound / abs(sound).max()
    (0.95 * 2**31 * both).astype(np.int32).tofile("cable")
    assert finished(f"{RECEIVE} --from audio: --timeout 10")[0] == 0
    assert Path("got").read_bytes() == DATA


@pytest.mark.parametrize("line", [f"{RECEIVE} --from audio:", f"{SEND} --to audio:"])
def test_an_unplugged_card_ends_the_command(plug_in, line):
    plug_in(48000, frames=10_000)
    status, errors = finished(f"{line} --timeout inf")
    assert status == 1 and "check its cable" in errors


def test_the_source_is_never_put_to_sleep_while_a_burst_plays_out(monkeypatch):
    """That sleep is longer than the card's queue, so ALSA would run dry and print aU."""
    counts, produce = [], card.Player._produce

    class Slow(card._Calling):
        def __init__(self, *_):
            super().__init__(lambda sound: time.sleep(len(sound) / 48000) or len(sound), inputs=1)

    def counted(player, room):
        counts.append(produce(player, room))
        return counts[-1]

    monkeypatch.setattr(audio, "sink", Slow)
    monkeypatch.setattr(card.Player, "_produce", counted)
    with contextlib.closing(card.Player(Device("", 48000), 30, may_lag=False)) as player:
        assert player.write(np.ones(24_000, np.float32))
        wait_until(lambda: player.samples_written() == 24_000)
    assert counts and 0 not in counts
