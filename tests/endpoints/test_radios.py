# SPDX-License-Identifier: GPL-3.0-or-later
"""`send`, `receive` and `doctor` over Debian's real SoapySDR drivers, and over a simulated one."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from transfers import (
    DATA,
    PROGRAM,
    arrives,
    command,
    file_to_send,  # noqa: F401
    finished,
    outcome,
    process,
    without_late_silence,
)
from virtual_time import VirtualRadio

from gnuradio.voronoi.endpoints.clock import HOST_CLOCK

HACKRF = "soapy:driver=hackrf --rate 2M --frequency 915M"
RTLSDR = "soapy:driver=rtlsdr --rate 2M --frequency 915M"


def simulated(faults="", rate="1M"):
    return f"soapy:driver=voronoi_loopback,air=air{faults} --rate {rate} --frequency 915e6"


@pytest.fixture
def send_in_virtual_time(monkeypatch):
    """Runs `send` in this process, and gives the radio's report."""

    def send(options, faults=""):
        Path("air").unlink(missing_ok=True)
        radio = VirtualRadio(f"air=air{faults}")
        with monkeypatch.context() as patch:
            patch.setattr(HOST_CLOCK, "now", radio.now)
            patch.setattr(HOST_CLOCK, "sleep", radio.sleep)
            line = f"send sent --to {radio.address} --rate 1M --frequency 915M {options}"
            assert command(line) == 0
        return radio.report()

    return send


def send_by_hackrf(options):
    status, errors = finished(f"send sent --to {HACKRF} {options}")
    assert status == 0
    was_late = without_late_silence()
    return [line for line in errors.splitlines() if not (was_late and "underflow" in line)]


def receive_until(awaited, options):
    program = [sys.executable, Path(__file__).parents[1] / "support/receive_until.py", awaited]
    result = subprocess.run([*program, *options.split()], capture_output=True, text=True)
    return result.returncode, result.stderr


def one_message(result, status, cause):
    """Some drivers print lines of their own, in square brackets."""
    (message,) = [line for line in result[1].splitlines() if not line.startswith("[")]
    assert cause in message
    assert result[0] == status


@pytest.mark.usefixtures("real_drivers")
class TestRealDrivers:
    def test_a_file_goes_from_the_hackrf_to_the_rtlsdr(self):
        assert send_by_hackrf("--gain 10 --antenna TX/RX") == []
        assert finished(f"receive --from {RTLSDR} --gain 30 --out got") == (0, "")
        assert Path("got").read_bytes() == DATA

    def test_both_take_2_4_megahertz_with_stages_and_a_correction(self):
        assert send_by_hackrf("--rate 2.4M --gain VGA=20,AMP=0 --ppm 3") == []
        listening = f"receive --from {RTLSDR} --rate 2.4M --gain TUNER=20 --ppm -31 --out got"
        assert finished(listening) == (0, "")
        assert Path("got").read_bytes() == DATA

    def test_one_hackrf_under_two_addresses_is_no_link(self):
        ends = f"--from soapy:driver=hackrf --to soapy:serial={'07' * 16},driver=hackrf"
        result = finished(f"link {ends} --tx-frequency 915M --rx-frequency 868M --tun air0")
        one_message(result, 2, "half duplex")
        assert os.listdir() == ["sent"]

    def test_a_file_longer_than_the_queue_leaves_whole_at_another_rate_than_it_is_heard(self):
        Path("sent").write_bytes(DATA * 8)
        send_by_hackrf("--rate 3M --symbol-rate 1.25M")
        assert finished("receive --from air.cs8 --sps 2.4 --out got") == (0, "")
        assert Path("got").read_bytes() == DATA * 8

    @pytest.mark.parametrize("repeat", [1, 50])
    def test_an_unplugged_transmitter_fails_even_if_its_queue_took_the_whole_file(
        self, repeat, monkeypatch
    ):
        monkeypatch.setenv("STAND_IN_UNPLUG_AFTER", "4")
        result = finished(f"send sent --to {HACKRF} --repeat {repeat} --timeout 1")
        one_message(result, 1, "took no samples for 1 s")

    @pytest.mark.parametrize("radio", [HACKRF, RTLSDR])
    def test_an_unplugged_receiver_is_named(self, radio, monkeypatch):
        monkeypatch.setenv("STAND_IN_UNPLUG_AFTER", "4")
        result = receive_until("stopped giving", f"--from {radio} --out got")
        one_message(result, 1, "stopped giving samples")

    def test_an_overflow_is_called_one(self, monkeypatch):
        monkeypatch.setenv("STAND_IN_BURST_AT", "3")
        one_message(receive_until("overflow", f"--from {RTLSDR} --out got"), 1, "overflow")

    @pytest.mark.parametrize(
        ("line", "cause"),
        [
            (f"send sent --to {HACKRF} --frequency 24.5G", "from 0 Hz to 7.25 GHz"),
            (f"send sent --to {HACKRF} --rate 100k", "its sample rate is 1 MHz or 2 MHz"),
            (f"send sent --to {HACKRF} --gain 99", "its gain is from 0 dB to 61 dB"),
            (f"send sent --to {HACKRF} --antenna TX", "its antennas are TX/RX"),
            (f"send sent --to {RTLSDR}", "cannot transmit"),
            (f"receive --from {RTLSDR} --out got --frequency 2.45G", "to 1.764"),
            (f"receive --from {RTLSDR} --out got --rate 500k", "300 kHz or from 900.001 kHz"),
        ],
    )
    def test_settings_outside_the_ranges_are_refused(self, line, cause):
        one_message(finished(line), 2, cause)
        assert os.listdir() == ["sent"]

    def test_a_failed_tuning_is_an_error(self, monkeypatch):
        monkeypatch.setenv("STAND_IN_TUNING_FAILS", "1")
        one_message(finished(f"receive --from {RTLSDR} --out got"), 1, "setFrequency failed")

    def test_the_doctor_lists_drivers_and_devices(self):
        report = subprocess.run([*PROGRAM, "doctor"], capture_output=True, text=True).stdout
        assert "hackrf, rtlsdr" in report
        assert "soapy:driver=hackrf (HackRF One" in report


def test_a_missing_driver_is_given_its_package():
    soapy = pytest.importorskip("SoapySDR")
    if soapy.listModules():
        pytest.skip("this machine has drivers installed")
    one, every = "install soapysdr0.8-module-hackrf", "install soapysdr0.8-module-all"
    if Path(sys.base_prefix, "conda-meta").is_dir():
        one, every = "-c conda-forge soapysdr-module-hackrf", "soapysdr-module-rtlsdr"
    one_message(finished(f"send sent --to {HACKRF}"), 1, one)
    result = finished("receive --from soapy: --rate 1M --frequency 1G --out got")
    one_message(result, 1, every)
    report = subprocess.run([*PROGRAM, "doctor"], capture_output=True, text=True).stdout
    assert every in report


@pytest.mark.usefixtures("soapy_driver")
class TestSimulatedDriver:
    def test_two_radios_at_once_and_too_much_gain(self):
        listening = f"receive --from {simulated()} --frequency 915.008e6 --gain 20 --out got"
        with process(listening) as receiver:
            assert finished(f"send sent --to {simulated()} --gain 10 --antenna BAND2")[0] == 0
            assert outcome(receiver)[0] == 0
        assert Path("got").read_bytes() == DATA
        result = receive_until("clipping", f"--from {simulated()} --gain 45 --out no")
        one_message(result, 1, "clipping")

    @pytest.mark.parametrize("queue", [1 << 18, 1 << 22])
    def test_the_whole_file_leaves_whatever_the_queue(self, queue, send_in_virtual_time):
        send_in_virtual_time("--rate 2M --frequency 914M --gain 40", f",queue={queue}")
        assert arrives("air --format cf32")

    def test_what_the_device_chose_is_told_and_the_symbol_rate_kept(self):
        radio = simulated(rate="1.1M")
        status, errors = finished(f"send sent --to {radio} --frequency 915000020 --gain 20.4")
        assert status == 0
        assert "a sample rate of 1.103448276 MHz, not 1.1 MHz" in errors
        assert "a frequency of 915 MHz, not 915.00002 MHz" in errors
        assert "a gain of 20 dB, not 20.4 dB" in errors
        centre = (915e6 + 96e6 / 87 / 2) % (96e6 / 87) - 96e6 / 87 / 2
        assert arrives(f"air --format cf32 --rate {96e6 / 87} --symbol-rate 550k --shift {centre}")

    @pytest.mark.parametrize(
        ("fault", "cause"),
        [(",stuck_at=100000000", "a frequency of 100 MHz, not 915 MHz"), (",unlocked=1", "PLL")],
    )
    def test_a_tuner_that_fails_without_an_error_sends_nothing(self, fault, cause):
        one_message(finished(f"send sent --to {simulated(fault)}"), 1, cause)
        assert not Path("air").exists() or not Path("air").read_bytes()

    def test_a_queue_too_short_to_be_kept_full_is_reported(self, send_in_virtual_time, capsys):
        assert send_in_virtual_time("", ",queue=500")["gaps"] > 0
        assert "underflow" in capsys.readouterr().err

    def test_a_radio_gets_peak_shaping_and_parity_by_default(self, send_in_virtual_time):
        def on_air(options):
            send_in_virtual_time(f"--gain 10 {options}")
            return np.trim_zeros(np.fromfile("air", np.complex64))

        usual = on_air("")
        assert np.array_equal(usual, on_air("--shaping peak --backoff 9 --redundancy 10"))
        assert len(usual) > len(on_air("--redundancy 0"))

    def test_an_overflow_explains_the_missing_frame_and_a_repeat_mends_it(
        self, send_in_virtual_time
    ):
        send_in_virtual_time("--gain 10 --repeat 2")
        receive = "--gain 20 --out got --from "
        overflow = ",overflow_at=370000"
        stalling = simulated(f"{overflow},stall_after=620000")
        status, errors = receive_until("lacks 2.", receive + stalling)
        assert status == 1
        assert "missing: 1, 4 (" in errors and "overflow once" in errors
        Path("got.partial.log").unlink()
        one_message(finished(f"receive {receive}{simulated(overflow)}"), 0, "overflow once")
        assert Path("got").read_bytes() == DATA


@pytest.mark.usefixtures("soapy_driver")
def test_a_full_duplex_radio_on_one_frequency_must_be_told_to_take_turns():
    radio = "soapy:driver=voronoi_loopback,air=air,hears=other"
    line = f"link --from {radio} --to {radio} --tun a --frequency 1G --tx-gain 10"
    one_message(finished(line), 2, "two frequencies, or --half-duplex")
