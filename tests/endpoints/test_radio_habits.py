# SPDX-License-Identifier: GPL-3.0-or-later
"""The habits of each kind of radio, on the simulated driver and a virtual clock."""

import argparse
import contextlib
from pathlib import Path

import numpy as np
import pytest
from transfers import arrives, command, file_to_send  # noqa: F401
from virtual_time import VirtualRadio

from gnuradio.voronoi.cli import link, send, transfer_options
from gnuradio.voronoi.common import optional
from gnuradio.voronoi.endpoints.soapy.drivers import driver_cure, import_soapy
from gnuradio.voronoi.link.radio_end import run_link
from gnuradio.voronoi.transfer import send_file

pytestmark = pytest.mark.usefixtures("soapy_driver")

TX, RX = (0, 0), (1, 0)


@contextlib.contextmanager
def set_up(arguments, side, **settings):
    """Yields the device."""
    radio = VirtualRadio(f"air=air,{arguments}")
    endpoint = radio.endpoint(**settings)
    stream = endpoint.open_writer() if side == TX else endpoint.open_reader()
    yield radio.device
    stream.close(**{"flush": False} if side == TX else {})


def sent_by(arguments, **settings):
    radio = VirtualRadio(f"air=air,{arguments}")
    send_file(Path("sent"), radio.endpoint(**settings), "trellis-7-reliable")
    return radio.report()


def heard_by(arguments, **settings):
    """The samples of the air, and the reader."""
    endpoint = VirtualRadio(f"air=air,{arguments}").endpoint(**settings)
    with contextlib.closing(endpoint.open_reader()) as reader:
        pieces = reader.pieces()
        return np.concatenate(list(iter(lambda: list(next(pieces)), []))), reader


class TestSending:
    @pytest.mark.parametrize("model", ["pluto", "lime", "bladerf", "b200", "hackrf"])
    def test_a_file_leaves_whole_and_without_a_gap(self, model, caplog):
        assert sent_by(f"model={model}", gain=40)["gaps"] == 0
        assert arrives("air --format cf32")
        assert ("the driver says: Tx calibration" in caplog.text) == (model == "lime")
        assert "underflow" not in caplog.text

    @pytest.mark.parametrize("name", ["", ",key=another"])
    @pytest.mark.parametrize("samples", [0, 100_000, 600_000])
    def test_an_unplugged_pluto_is_an_error_under_any_name(self, name, samples):
        with pytest.raises(OSError, match="stopped taking samples"):
            sent_by(f"model=pluto,stall_after={samples}{name}")

    def test_a_driver_that_often_takes_3_samples_is_believed(self):
        radio = VirtualRadio("air=air,queue=20000")
        writer = radio.endpoint(1.5e5, 900e6, gain=40).open_writer()
        ramp = (np.arange(40_000) % 2000 + 1).astype(np.complex64) / 2048
        while not writer.write(ramp):
            pass
        writer.close()
        assert np.allclose(np.fromfile("air", np.complex64, len(ramp)), ramp)

    @pytest.mark.parametrize("model", ["pluto", "lime", "bladerf"])
    def test_without_a_gain_it_is_the_least_and_that_is_said(self, model, caplog):
        assert sent_by(f"model={model}")["gain"] == 0
        assert caplog.text.count("at its least gain, 0 dB") == 1


class TestSettings:
    @pytest.mark.parametrize(("model", "rate"), [("hackrf", 2.4e6), ("b200", 3e6), ("b200", 25e6)])
    def test_a_rate_that_is_not_listed_is_tried(self, model, rate, caplog):
        with set_up(f"model={model}", TX, rate=rate) as device:
            assert (device.getSampleRate(*TX), caplog.text) == (rate, "")

    @pytest.mark.parametrize(
        ("model", "rate"), [("hackrf", 1e5), ("hackrf", 4e7), ("b200", 1e8), ("sdrplay", 2.4e6)]
    )
    def test_a_rate_that_is_not_taken_is_refused_with_the_list(self, model, rate):
        with pytest.raises(ValueError, match=r"its sample rate is .*Hz or"):
            set_up(f"model={model}", RX, rate=rate).__enter__()

    @pytest.mark.parametrize(
        ("model", "side", "rate", "width"),
        [
            ("bladerf", TX, 2e6, 2e6),
            ("bladerf", RX, 5e5, 5e5),
            ("lime", TX, 2e6, 5e6),
            ("hackrf", RX, 2.4e6, 2.5e6),
            ("sdrplay", RX, 2e6, 1.536e6),
            ("sdrplay", RX, 3e6, 5e6),
            ("pluto", TX, 16e6, 16e6),
        ],
    )
    def test_the_filter_follows_the_rate(self, model, side, rate, width):
        with set_up(f"model={model}", side, rate=rate) as device:
            assert device.getBandwidth(*side) == width

    def test_stages_are_set_by_name_and_a_transmitters_others_are_at_their_least(self):
        with set_up("model=hackrf", RX, gain={"lna": 24, "AMP": 14}) as device:
            assert [device.getGain(*RX, name) for name in ("LNA", "AMP", "VGA")] == [24, 14, 16]
        with set_up("model=lime", TX, gain={"PAD": 30}) as device:
            assert [device.getGain(*TX, name) for name in ("PAD", "IAMP")] == [30, -12]

    @pytest.mark.parametrize(
        ("gain", "cause"),
        [({"IF": 3}, "its gain stages are LNA, AMP, VGA"), ({"AMP": 20}, "from 0 dB to 14 dB")],
    )
    def test_a_wrong_stage_is_refused(self, gain, cause):
        with pytest.raises(ValueError, match=cause):
            set_up("model=hackrf", RX, gain=gain).__enter__()

    def test_more_gain_is_louder_on_an_sdrplay(self, caplog):
        np.full(5000, 0.01, np.complex64).tofile("air")
        for gain in 10, 30:
            samples, _ = heard_by("model=sdrplay", gain=gain, dc_removal=True)
            assert 20 * np.log10(abs(samples.mean()) / 0.01) == pytest.approx(gain, abs=0.1)
        assert caplog.text == ""

    @pytest.mark.parametrize("model", ["sdrplay", "hackrf"])
    @pytest.mark.parametrize("ppm", [37.6, -12.3])
    def test_an_oscillator_is_corrected_with_the_drivers_help_or_without(self, model, ppm):
        np.full(5000, 0.9, np.complex64).tofile("air")

        def offset(**correction):
            samples, _ = heard_by(f"model={model},ppm={ppm}", gain=0, **correction)
            return np.angle(np.vdot(samples[:-1], samples[1:])) / (2 * np.pi) * 1e6

        assert offset() == pytest.approx(-915 * ppm, rel=0.02)
        assert abs(offset(ppm=ppm)) < 60  # the tuner has steps of 100 Hz

    def test_dc_removal_is_left_alone_or_turned_on_or_off(self, caplog):
        np.zeros(5000, np.complex64).tofile("air")

        def has_dc(model, is_on):
            return abs(heard_by(f"model={model}", gain=0, dc_removal=is_on)[0].mean()) > 0.01

        assert [has_dc("b200", is_on) for is_on in (None, True, False)] == [False, False, True]
        assert [has_dc("sdrplay", is_on) for is_on in (None, True)] == [True, False]
        assert caplog.text == ""
        assert has_dc("hackrf", True) and "has no DC removal" in caplog.text


class TestFlags:
    def parsed(self, module, line):
        module.add_arguments(parser := argparse.ArgumentParser())
        return parser.parse_args(line.split())

    def test_they_reach_the_endpoint(self):
        flags = (
            "--rate 2M --frequency 1G --gain VGA=2,LNA=8 --gain AMP=0 --ppm -3.5 --no-dc-removal"
        )
        end = transfer_options.endpoint_of("soapy:", self.parsed(send, f"f --to x {flags}"))
        assert (end.gain, end.ppm, end.dc_removal) == ({"VGA": 2, "LNA": 8, "AMP": 0}, -3.5, False)
        flags = "--shift -200k --rx-gain 3 --rx-ppm 7 --rx-dc-removal --tx-ppm 1"
        args = self.parsed(link, f"--from x --to y --tun t {flags}")
        assert args.shift == -2e5
        heard = transfer_options.radio_arguments(args, "rx-")
        assert (heard["gain"], heard["ppm"], heard["dc_removal"]) == (3, 7, True)

    @pytest.mark.parametrize("gain", ["LNA=", "LNA=1=2", "3,LNA=2", "loud", "3 --gain LNA=2"])
    def test_a_gain_that_makes_no_sense_is_refused(self, gain, capsys):
        with pytest.raises(SystemExit):
            self.parsed(send, f"f --to x --gain {gain}")
        assert "argument --gain" in capsys.readouterr().err

    @pytest.mark.parametrize(
        ("flags", "cause"),
        [
            ("x.cf32 --ppm 3", "only for radios"),
            ("soapy: --rate 1M --frequency 1G --ppm nan", "from -1000 to 1000"),
            ("soapy: --rate 1M --frequency 1G --gain LNA=inf", "finite"),
        ],
    )
    def test_other_mistakes_are_refused(self, flags, cause, capsys):
        assert command(f"send sent --to {flags}") == 2
        assert cause in capsys.readouterr().err


@pytest.mark.parametrize("model", ["lime", "b200"])
def test_an_overflow_counts_once_wherever_it_is_told(model):
    np.zeros(30_000, np.complex64).tofile("air")
    assert "overflow once" in heard_by(f"model={model},overflow_at=10000")[1].losses()


class TestLink:
    def run(self, heard, sent, until=lambda troubles: True, timeout=1e9):
        """Returns the radios' troubles once they are as wanted. Each has its own clock."""
        troubles = []
        run_link(
            VirtualRadio(f"air=heard,{heard}").endpoint(frequency=868e6, timeout=timeout),
            VirtualRadio(sent).endpoint(timeout=1e9),
            lambda *_: None,
            lambda _: not until(troubles[-1]) and len(troubles) < 2000,
            report_troubles=troubles.append,
        )
        return troubles[-1]

    def test_a_failed_tuning_of_the_second_radio_sends_nothing(self):
        with pytest.raises(OSError, match="PLL"):
            self.run("model=lime", "air=air,model=lime,unlocked=tx")
        assert not Path("air").exists()

    def test_a_log_handler_of_the_users_does_not_hide_a_failed_tuning(self):
        import_soapy().registerLogHandler(lambda *_: None)
        with pytest.raises(OSError, match="PLL"):
            sent_by("unlocked=1")

    def test_one_half_duplex_device_takes_turns_on_one_frequency(self):
        radio, seen = VirtualRadio("air=air,model=hackrf").endpoint(timeout=1e9), []
        run_link(radio, radio, lambda _, end: seen.append(end.takes_turns), lambda _: False)
        assert seen == [True]

    def test_on_two_frequencies_one_half_duplex_device_is_refused_but_two_are_not(self):
        with pytest.raises(ValueError, match="half duplex"):
            self.run("model=hackrf,serial=1", "model=hackrf,serial=1")
        self.run("model=hackrf,serial=1", "model=hackrf,serial=2")

    @pytest.mark.parametrize(
        ("heard", "sent", "trouble"),
        [
            ("model=lime,overflow_at=0", "model=lime", "1 overflow"),
            ("model=lime", "model=b200,queue=2041", "underflows"),
            ("model=lime", "model=b200,stall_after=9000", "transmitter stalled"),
            ("model=lime", "model=lime", "receiver stalled"),
        ],
    )
    def test_it_reports_a_radios_troubles(self, heard, sent, trouble):
        assert trouble in self.run(heard, sent, lambda text: trouble in text)

    def test_it_ends_when_its_receiver_stays_stalled(self):
        with pytest.raises(OSError, match="gave no samples"):
            self.run("model=lime", "model=lime", lambda _: False, timeout=1)


@pytest.mark.parametrize(
    ("driver", "cure"),
    [("lime", "conda-forge soapysdr-module-lms7"), ("plutosdr", "or build SoapyPlutoSDR")],
)
def test_a_drivers_cure_names_the_installer_in_use(driver, cure, monkeypatch):
    monkeypatch.setattr(optional, "conda_prefix", Path)
    assert cure in driver_cure(driver)
