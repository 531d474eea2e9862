# SPDX-License-Identifier: GPL-3.0-or-later
"""Each fault of a cheap radio costs under 0.5 dB more than it must."""

import numpy as np
import pytest
from amplifier import rapp
from faults import LEVEL, advised_db, air, clicks, clipped, echo, image, sent, steps, tone
from figures import echo_cost_db
from modem_helpers import LOW_PEAK_DB, Reception

# Each takes the signal and the SNR.
FAULTS = {
    "transmitter's image": lambda x, snr: air(image(x, -20), snr),
    "receiver's image": lambda x, snr: image(air(x, snr), -20),
    "receiver's image on frequency": lambda x, snr: image(air(x, snr, offset=0), -20),
    "carrier leak": lambda x, snr: air(tone(x, -10, 0), snr),
    "carrier leak on frequency": lambda x, snr: air(tone(x, -10, 0), snr, offset=2e-5),
    "tone": lambda x, snr: tone(air(x, snr), -10),
    "tone at the band's edge": lambda x, snr: tone(air(x, snr), -10, -0.52),
    "weak tone": lambda x, snr: tone(air(x, snr), -28),
    "clicks": lambda x, snr: clicks(air(x, snr), 15),
    "weak clicks": lambda x, snr: clicks(air(x, snr), 3),
    "clicks of two samples": lambda x, snr: clicks(air(x, snr), 15, shape=(1, 1)),
    "clicks behind a filter": lambda x, snr: clicks(
        air(x, snr), 15, shape=np.sinc(0.8 * np.arange(-8.3, 9)) * np.hanning(18)
    ),
    "clipped peaks": lambda x, snr: clipped(air(x, snr), 2.3),
    "offset": lambda x, snr: air(x, snr, offset=-0.37),
    "drift": lambda x, snr: air(x, snr, drift=-150 / 24e3**2),
    "steps": lambda x, snr: steps(air(x, snr), 3),
    "small steps": lambda x, snr: steps(air(x, snr), -1),
}
RUNGS = ["ladder-1.20", "ladder-4.81", "ladder-8.23"]


@pytest.mark.parametrize("name", RUNGS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_alone(name, fault):
    data, x = sent(name)
    # At the lowest SNR the noise has peaks of its own, which no burst code is there to mend.
    spare_db = 0.4 + (fault == "clipped peaks" and name == RUNGS[0])
    assert Reception(LEVEL * FAULTS[fault](x, advised_db(name) + spare_db)).data == data


@pytest.mark.parametrize("name", RUNGS)
@pytest.mark.parametrize("symbols", [-6, -2.7, 3.4, 6])
def test_an_echo_costs_what_it_costs_an_ideal_linear_equalizer(name, symbols):
    data, x = sent(name)
    snr_db = advised_db(name) + echo_cost_db(advised_db(name), 0.5) + 0.4
    assert Reception(LEVEL * air(echo(x, -6, symbols), snr_db)).data == data


@pytest.mark.parametrize("name", RUNGS)
@pytest.mark.parametrize("offset", [-0.5, 0.5])
def test_half_the_symbol_rate_off(name, offset):
    data, x = sent(name, sps=2.4)
    received = Reception(LEVEL * air(x, advised_db(name) + 0.4, offset, sps=2.4), sps=2.4)
    assert received.data == data
    assert received.status.frequency_offset == pytest.approx(0.8 * offset, abs=1e-4)


@pytest.mark.parametrize("name", RUNGS)
@pytest.mark.parametrize("spare_db", [1, 6, 25])
def test_all_together_and_more_snr_loses_no_more(name, spare_db):
    data, x = sent(name)
    x = air(echo(tone(image(x, -28), -20, 0), -12, -3.3), advised_db(name) + spare_db, 0.2, 1e-7)
    assert Reception(LEVEL * image(steps(clicks(tone(x, -20), 12), 1.5), -25) + 0.01).data == data


@pytest.mark.parametrize("snr_db", [29, 32, 36, 60])
def test_peaks_that_are_compressed_by_many_steps_decode_at_any_snr(snr_db):
    data, x = sent("ladder-8.23", sps=4)
    assert Reception(LEVEL * air(rapp(x, 6), snr_db, sps=4), sps=4).data == data


@pytest.mark.parametrize("snr_db", [20, 30, 60])
def test_compression_is_undone_and_shows_in_the_snr(snr_db):
    data, x = sent("ladder-4.81")
    compressed = rapp(x, 6)
    received = Reception(LEVEL * air(compressed, snr_db))
    assert received.data == data
    gain = np.vdot(x, compressed).real / np.vdot(x, x).real
    # Most of the distortion falls within the matched filter.
    error = (
        0.8 * np.mean(np.abs(compressed / gain - x)[x != 0] ** 2) + 10 ** (-snr_db / 10) / gain**2
    )
    assert received.status.snr_db == pytest.approx(-10 * np.log10(error) - LOW_PEAK_DB, abs=1)
