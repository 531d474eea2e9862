# SPDX-License-Identifier: GPL-3.0-or-later
"""What argparse needs telling."""

import argparse
import re


def allow_negative_values(parser: argparse.ArgumentParser) -> None:
    """Otherwise it takes -2:0:0.5, -2dB and -100k for flags."""
    parser._negative_number_matcher = re.compile(r"-\.?\d")
