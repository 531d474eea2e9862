# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi info: what a scheme or a constellation is made of."""

from __future__ import annotations

import argparse
from typing import Any

from .. import lab
from ..design import Scheme
from ..lab.paper import THRESHOLDS_DB
from . import lab_options
from .lab_display import print_json, print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    lab_options.add_schemes(parser)
    lab_options.add_json(parser)


def run(args: argparse.Namespace) -> int:
    facts = list(map(_facts, lab_options.schemes_of(args, allow_constellations=True)))
    if args.json:
        print_json(facts)
        return 0
    for index, entry in enumerate(facts):
        print("\n" * (index > 0) + _text(entry))
        print_table(
            ["level", "bits a symbol", "code", "information bits a frame"],
            [[str(n), *map(str, level.values())] for n, level in enumerate(entry["levels"])],
        )
    return 0


def _facts(scheme: Scheme) -> dict[str, Any]:
    points, labels = scheme.constellation, scheme.labeling
    return {
        "scheme": scheme.name,
        "constellation": points.name,
        "dimension": points.dimension,
        "bits": points.bits,
        "energy": points.energy,
        "shaping_gain_db": lab.shaping_gain_db(points),
        "peak_to_average_db": lab.peak_to_average_db(points),
        "labeling": labels.kind,
        "gray_penalty": lab.gray_penalty(labels),
        "rate": scheme.rate,
        "shannon_db": lab.shannon_snr_db(scheme.rate),
        "paper_threshold_db": None if scheme.options else THRESHOLDS_DB.get(scheme.name),
        "needed_snr_db": scheme.needed_snr_db,
        "payload_bytes": scheme.payload_bytes,
        "frame_samples": scheme.frame_samples,
        "has_check": scheme.has_check,
        "levels": [
            {"bits": bits, "code": code.name, "information_bits": scheme.information_bits(level)}
            for level, (bits, code) in enumerate(zip(labels.level_bits, scheme.codes, strict=True))
        ],
    }


def _text(facts: dict[str, Any]) -> str:
    lines = {
        "constellation": "{constellation}: 2^{bits} points in {dimension} dimensions",
        "shaping gain": "{shaping_gain_db:.2f} dB",
        "peak to average": "{peak_to_average_db:.2f} dB",
        "labels": "{labeling}, with a Gray penalty of {gray_penalty:.2f}",
        "rate": "{rate:.3f} bits a sample",
        "Shannon limit": "{shannon_db:.2f} dB",
        "frame": "{payload_bytes} bytes in {frame_samples} samples"
        + ", with a CRC-32" * facts["has_check"],
    }
    if facts["needed_snr_db"] is not None:
        lines["works from"] = "{needed_snr_db:.2f} dB"
    if facts["paper_threshold_db"] is not None:
        lines["in the paper"] = f"BER {lab.PAPER_BER} at {{paper_threshold_db:.2f}} dB"
    rows = (f"  {name:<17}{line.format(**facts)}\n" for name, line in lines.items())
    return f"{facts['scheme']}\n{''.join(rows)}"
