# SPDX-License-Identifier: GPL-3.0-or-later
"""The laboratory: error rates, thresholds, information rates and plots. See docs/research.md."""

from ..common.snr_lists import parse_snrs
from .batch import Frame
from .captures import load_capture
from .counts import Point, write_csv
from .exit_chart import ExitCurve, exit_curves
from .geometry import gray_penalty, peak_to_average_db, shaping_gain_db, waveform_peak_db
from .information import Rates, rates
from .measured import measured_rates
from .outer import through_outer_code
from .plots import (
    paper_style,
    plot_constellation,
    plot_errors,
    plot_exit,
    plot_ladder,
    plot_level_rates,
    plot_rates,
)
from .reproduction import reproduce
from .sample_files import load_samples
from .search import PAPER_BER, Threshold, threshold, thresholds
from .snr import capacity, shannon_snr_db
from .store import load
from .sweeps import replay, sweep

__all__ = [
    "PAPER_BER",
    "ExitCurve",
    "Frame",
    "Point",
    "Rates",
    "Threshold",
    "capacity",
    "exit_curves",
    "gray_penalty",
    "load",
    "load_capture",
    "load_samples",
    "measured_rates",
    "paper_style",
    "parse_snrs",
    "peak_to_average_db",
    "plot_constellation",
    "plot_errors",
    "plot_exit",
    "plot_ladder",
    "plot_level_rates",
    "plot_rates",
    "rates",
    "replay",
    "reproduce",
    "shannon_snr_db",
    "shaping_gain_db",
    "sweep",
    "threshold",
    "thresholds",
    "through_outer_code",
    "waveform_peak_db",
    "write_csv",
]
