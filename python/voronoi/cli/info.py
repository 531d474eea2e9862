# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi info: what a scheme or a constellation is made of."""

import argparse
import math
from typing import Any

from .. import lab
from ..lab.geometry import carried_bits
from ..lab.paper import THRESHOLDS_DB
from ..schemes.catalog import AnyScheme
from ..schemes.pas import Pas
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
            ["level", "bits a point", "code", "information bits a frame"],
            [[str(n), *map(str, level.values())] for n, level in enumerate(entry["levels"])],
        )
    return 0


def _points(scheme: AnyScheme) -> dict[str, Any]:
    if isinstance(scheme, Pas):
        largest = max(2 * index + 1 for index, count in enumerate(scheme.composition) if count)
        return {
            "constellation": f"{1 << scheme.label_bits}-ASK",
            "dimension": 1,
            "bits": scheme.label_bits,
            "entropy": scheme.entropy,
            "composition": list(scheme.composition),
            "peak_to_average_db": 10 * math.log10(2 * (largest * scheme.scale) ** 2),
            "labeling": "gray",
            "gray_penalty": 1.0,
        }
    points, labels = scheme.constellation, scheme.labeling
    return {
        "constellation": points.name,
        "dimension": points.dimension,
        "bits": points.bits,
        "carried_bits": carried_bits(points),
        "energy": points.energy,
        "shaping_gain_db": lab.shaping_gain_db(points),
        "peak_to_average_db": lab.peak_to_average_db(points),
        "labeling": labels.kind,
        "gray_penalty": lab.gray_penalty(labels),
    }


def _facts(scheme: AnyScheme) -> dict[str, Any]:
    widths = [scheme.label_bits] if isinstance(scheme, Pas) else scheme.labeling.level_bits
    return {
        "scheme": scheme.name,
        **_points(scheme),
        "waveform_peak_db": lab.waveform_peak_db(scheme),
        "rate": scheme.rate,
        "shannon_db": lab.shannon_snr_db(scheme.rate),
        "paper_threshold_db": None if scheme.options else THRESHOLDS_DB.get(scheme.name),
        "needed_snr_db": scheme.needed_snr_db,
        "gaussian_snr_db": scheme.gaussian_snr_db,
        "payload_bytes": scheme.payload_bytes,
        "frame_samples": scheme.frame_samples,
        "has_check": scheme.has_check,
        "levels": [
            {"bits": bits, "code": code.name, "information_bits": scheme.information_bits(level)}
            for level, (bits, code) in enumerate(zip(widths, scheme.codes, strict=True))
        ],
    }


def _text(facts: dict[str, Any]) -> str:
    lines = {
        "constellation": "{constellation}: 2^{bits} points in {dimension} dimensions"
        + ", which carry {carried_bits} bits"
        * (facts.get("carried_bits", math.inf) < facts["bits"]),
        **(
            {"entropy": "{entropy:.3f} bits a symbol"}
            if "entropy" in facts
            else {"shaping gain": "{shaping_gain_db:.2f} dB"}
        ),
        "peak to average": "{peak_to_average_db:.2f} dB",
        "waveform's peaks": "{waveform_peak_db:.2f} dB",
        "labels": "{labeling}, with a Gray penalty of {gray_penalty:.2f}",
        "rate": "{rate:.3f} bits a symbol",
        "Shannon limit": "{shannon_db:.2f} dB",
        "frame": "{payload_bytes} bytes in {frame_samples} symbols"
        + ", with a CRC-32" * facts["has_check"],
    }
    if facts["needed_snr_db"] is not None:
        lines["works from"] = "{needed_snr_db:.2f} dB"
    if facts["needed_snr_db"] != facts["gaussian_snr_db"]:
        lines["works from"] += " in Rayleigh fading, and {gaussian_snr_db:.2f} dB without fading"
    if facts["paper_threshold_db"] is not None:
        lines["in the paper"] = f"BER {lab.PAPER_BER} at {{paper_threshold_db:.2f}} dB"
    rows = (f"  {name:<17}{line.format(**facts)}\n" for name, line in lines.items())
    return f"{facts['scheme']}\n{''.join(rows)}"
