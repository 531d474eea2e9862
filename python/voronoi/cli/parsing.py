# SPDX-License-Identifier: GPL-3.0-or-later
"""What argparse needs telling, and SNRs on the command line."""

import argparse
import re

from ..common.snr_lists import parse_snrs


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """Otherwise it takes -2:0:0.5, -2dB and -100k for flags."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")


def may_have_decimal_comma(text: str) -> bool:
    return "." not in text and bool(re.search(r"\d,\d", text)) and not re.search(r",\d+,", text)


def decimal_comma_reading(text: str) -> str:
    """How the text was read, if one of its commas could be a decimal comma."""
    if not may_have_decimal_comma(text):
        return ""
    snrs = parse_snrs(text)
    listed = " and ".join(f"{snr:g}" for snr in snrs[:4]) + " and more" * (len(snrs) > 4)
    return f"--snr {text} was read as {listed} dB; a fraction needs a point, as in 17.5"


def one_snr(text: str) -> float:
    snrs = parse_snrs(text)
    if len(snrs) > 1:
        reading = decimal_comma_reading(text)
        raise ValueError(f"give one SNR, not {len(snrs)}{': ' * bool(reading)}{reading}")
    return snrs[0]
