"""The laboratory: error rates, thresholds, information rates and plots. See docs/laboratory.md."""

from .batch import Frame
from .counts import Point, write_csv
from .search import PAPER_BER, Threshold, threshold, thresholds
from .snr import parse_snrs, shannon_snr_db
from .store import load
from .sweeps import replay, sweep

__all__ = [
    "PAPER_BER",
    "Frame",
    "Point",
    "Threshold",
    "load",
    "parse_snrs",
    "replay",
    "shannon_snr_db",
    "sweep",
    "threshold",
    "thresholds",
    "write_csv",
]
