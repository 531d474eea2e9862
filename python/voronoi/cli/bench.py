# SPDX-License-Identifier: GPL-3.0-or-later
"""gr-voronoi bench"""

import argparse
import contextlib
import dataclasses
import json
import os
import platform
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import __version__
from .._native import instruction_sets, ladder_rungs, use_instruction_set
from ..common.replacement import replacing
from ..lab.bench.cases import all_cases
from ..lab.bench.meter import Bench, Case, Result, Spread
from ..lab.bench.startup import build_cost
from ..schemes.catalog import scheme_names
from .lab_display import print_json, print_table

FORMAT_VERSION = 2
_BUILD = "build"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cases", nargs="*", metavar="TEXT", help="only cases whose name holds one, such as 'rx e8'"
    )
    parser.add_argument(
        "--isa", action="append", choices=instruction_sets(), help="instruction set (default: all)"
    )
    parser.add_argument("--rounds", type=int, default=5, help="runs of each case (default 5)")
    parser.add_argument("--seconds", type=float, default=0.15, help="of each run (default 0.15)")
    parser.add_argument(
        "--json", nargs="?", const="-", metavar="FILE", help="save JSON, or print it with no FILE"
    )


def _machine() -> dict[str, Any]:
    cpuinfo = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpuinfo.read_text() if cpuinfo.exists() else "")
    return {
        "processor": model[1] if model else platform.machine(),
        "cores": os.cpu_count(),
        "gnuradio": gr.version(),
        "gr_voronoi": __version__,
    }


def _measure(cases: list[Case], args: argparse.Namespace) -> Iterator[Result]:
    for name in args.isa or instruction_sets():
        use_instruction_set(name)
        bench = Bench(name, args.rounds, args.seconds)
        for index, case in enumerate(cases, 1):
            print(f"{name} {index}/{len(cases)}: {case.name}", file=sys.stderr)
            yield bench.measure(case)


def _costliest_builds() -> dict[str, Any]:
    names = [*scheme_names(), *(rung.name for rung in ladder_rungs())]
    costs = {name: build_cost(name) for name in names}
    slowest = max(costs, key=lambda name: costs[name][0])
    largest = max(costs, key=lambda name: costs[name][1])
    return {
        "slowest": slowest,
        "seconds": costs[slowest][0],
        "largest": largest,
        "bytes": costs[largest][1],
    }


def _figures(spread: Spread | None, unit: float = 1) -> list[str]:
    if spread is None:
        return ["", ""]
    median, low, high = (f"{float(f'{value / unit:.3g}'):g}" for value in vars(spread).values())
    return [median, f"{low}-{high}"]


def _print(results: list[Result], builds: dict[str, Any] | None) -> None:
    if results:
        print_table(
            ["case", "set", "million", "a second", "range", "ratio", "range", "against"],
            (
                [
                    result.name,
                    result.instruction_set,
                    result.unit,
                    *_figures(result.per_second, 1e6),
                    *_figures(result.ratio),
                    result.baseline or "",
                ]
                for result in results
            ),
        )
    if builds:
        print(
            f"\nBuilding a transmitter and a receiver takes at most {builds['seconds']:.2f} s "
            f"({builds['slowest']}) and {builds['bytes'] / 1e6:.0f} MB ({builds['largest']})."
        )


def run(args: argparse.Namespace) -> int:
    if not (1 <= args.rounds <= 1000 and 0.001 <= args.seconds <= 60):
        raise ValueError("--rounds must be from 1 to 1000, and --seconds from 0.001 to 60")

    def is_wanted(name: str) -> bool:
        return not args.cases or any(text.lower() in name.lower() for text in args.cases)

    cases = [case for case in all_cases() if is_wanted(case.name)]
    if not cases and not is_wanted(_BUILD):
        kinds = dict.fromkeys(case.name.split(" ")[0] for case in all_cases())
        raise ValueError(f"no case has such a name; they begin with {', '.join([*kinds, _BUILD])}")
    # A path that cannot be written should fail before the measurements.
    is_saved = args.json not in (None, "-")
    with replacing(args.json) if is_saved else contextlib.nullcontext() as draft:
        has_glibc = platform.libc_ver()[0] == "glibc"
        builds = _costliest_builds() if is_wanted(_BUILD) and has_glibc else None
        # Idle receivers warn that they get no frame, and DVB-T's blocks of their buffers.
        level = gr.logging().default_level()
        gr.logging().set_default_level(gr.log_levels.err)
        results = list(_measure(cases, args))
        gr.logging().set_default_level(level)
        report = {
            "format_version": FORMAT_VERSION,
            "machine": _machine(),
            "results": list(map(dataclasses.asdict, results)),
            "build": builds,
        }
        if draft:
            draft.write_text(json.dumps(report, indent=2) + "\n")
    if args.json == "-":
        print_json(report)
    else:
        _print(results, builds)
    return 0
