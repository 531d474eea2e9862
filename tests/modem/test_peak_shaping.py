# SPDX-License-Identifier: GPL-3.0-or-later
"""The trellis search that avoids the waveform's peaks."""

import numpy as np
import pytest
from amplifier import Amplified
from faults import LEVEL, air, sent
from modem_helpers import LOW_PEAK_DB, Reception, low_peak, modulate, random_bytes
from transfers import arrives, command, file_to_send, sent_samples  # noqa: F401

from gnuradio import voronoi
from gnuradio.voronoi.channels import Radio
from gnuradio.voronoi.lab.on_air import cross
from gnuradio.voronoi.schemes.advice import needed_snr_db, rungs
from gnuradio.voronoi.schemes.catalog import with_shaping


def peak_db(samples):
    power = np.abs(samples[samples != 0]) ** 2
    return 10 * np.log10(np.quantile(power, 0.9999) / power.mean())


def test_it_needs_less_saturation_power_than_qam_with_the_same_codes():
    peak = Amplified(voronoi.scheme("trellis-10-reliable", shaping="peak"), 3)
    qam = Amplified(voronoi.scheme("qam-1024-reliable"), 3)
    assert peak.scheme.rate == qam.scheme.rate
    assert peak.losses(7, 33.8 - 7) <= 1
    assert all(qam.losses(db, 33.8 + 0.7 - db) > 1 for db in (5, 6, 7, 8))
    assert (
        peak.leakage_db(8) < Amplified(voronoi.scheme("trellis-10-reliable"), 3).leakage_db(8) - 2
    )


def test_on_the_modem_too_which_undoes_much_of_the_compression():
    def lost(scheme, backoff_db, saturation_db):
        radio = Radio(sps=4, saturation_db=backoff_db)
        return cross(
            scheme, radio, saturation_db - backoff_db, 12, seed=1, frame_symbols=1, **low_peak(4)
        ).lost

    assert lost(voronoi.scheme("trellis-10-reliable", shaping="peak"), 5, 32.65) <= 3
    assert all(lost("qam-1024-reliable", db, 32.65 + 0.6) > 3 for db in (4, 5, 6))


def test_the_receiver_needs_no_setting():
    data, scheme = random_bytes(40_000), voronoi.scheme("trellis-7-reliable", shaping="peak")
    samples = modulate(data, scheme, tail=0, **low_peak())
    assert peak_db(samples) < peak_db(modulate(data, "trellis-7-reliable", **low_peak())) - 1.5
    assert 10 * np.log10(np.mean(np.abs(samples) ** 2)) == pytest.approx(-12, abs=0.1)
    assert Reception(samples).data == Reception(samples, schemes=scheme).data == data


def test_a_custom_scheme_is_the_same_to_the_receiver_with_either_shaping():
    custom = voronoi.scheme("trellis-6-reliable", frame="short", states=16)
    assert Reception(modulate(b"abc", with_shaping(custom, "peak")), schemes=custom).data == b"abc"


@pytest.mark.parametrize("snr_db", [5, 10, 27])
def test_the_advised_rung_allows_for_the_greater_power(snr_db):
    scheme = voronoi.fastest_reliable_scheme(snr_db, modem=True, shaping="peak")
    (rung,) = (rung for rung in rungs() if rung.name == scheme.name)
    assert scheme.needed_snr_db <= needed_snr_db(rung, shaping="peak") < scheme.needed_snr_db + 0.1
    data, x = sent(scheme.name, shaping="peak")
    received = Reception(LEVEL * air(x, snr_db))
    assert received.data == data
    assert received.status.snr_db == pytest.approx(snr_db - 0.1 - LOW_PEAK_DB, abs=0.35)


def test_send_backs_off_to_match():
    samples = sent_samples("--shaping peak")
    assert 10 * np.log10(np.mean(np.abs(samples[samples != 0]) ** 2)) == pytest.approx(-9, abs=0.1)
    assert np.abs(samples.view(np.float32)).max() < 1
    assert arrives("sent.cf32")


def test_only_a_trellis_has_a_choice(capsys):
    with pytest.raises(ValueError, match="for trellis schemes and rungs"):
        voronoi.scheme("leech-72-hybrid", shaping="peak")
    with pytest.raises(ValueError, match="'power', 'peak'"):
        voronoi.scheme("ladder-4.36", shaping="flat")
    assert command("send sent --to x.cf32 --scheme e8-24-reliable --shaping peak") == 2
    assert "for trellis schemes and rungs" in capsys.readouterr().err
