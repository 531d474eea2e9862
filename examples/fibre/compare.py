#!/usr/bin/env python3
# SPDX-License-Identifier: GPL-3.0-or-later
"""QAM, Leech, trellis and PAS at 8.3 bits a symbol, over the launch power of one fibre link.

OptiCommPy needs a newer SciPy and NumPy than GNU Radio's, so propagate.py runs in an environment of
its own. In a checkout, `./gr-voronoi setup fibre` makes it. See docs/comparisons.md.
"""

import argparse
import json
import os
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from gnuradio import voronoi
from gnuradio.voronoi import lab
from gnuradio.voronoi.lab import plots

HERE = Path(__file__).resolve().parent
SCHEMES = {
    "QAM": ("qam-1024-reliable", {}),
    "Leech": ("leech-120-reliable", {}),
    "trellis, power": ("trellis-10-reliable", {}),
    "trellis, peak": ("trellis-10-reliable", {"shaping": "peak"}),
    "PAS": ("pas-8.3", {}),
}


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("-o", "--output", type=Path, default=Path("fibre"), help="folder for the plot and figures")
    add(
        "--python",
        type=Path,
        default=Path(voronoi._native.__file__).parents[3] / "fibre/bin/python3",
        help="one that has OptiCommPy",
    )
    add("--powers", type=float, nargs="+", default=[-5, -3, -1, 1, 3], metavar="DBM")
    add("--spans", type=int, choices=range(1, 101), default=2, metavar="N", help="of 80 km")
    add("--channels", type=int, choices=(1, 3, 5, 7), default=3)
    add("--step", type=float, default=1, metavar="KM", help="of the split-step method")
    add("--gamma", type=float, default=1.3, help="the nonlinearity, in 1/W/km")
    add("--frame", choices=("normal", "short"), default="normal", help="of the DVB-S2 codes")
    add("--seed", type=int, default=0)
    args = parser.parse_args()
    if not (0.01 <= args.step <= 80 and 0 <= args.gamma <= 100 and 0 <= args.seed < 2**32):
        parser.error("--step is from 0.01 to 80, --gamma from 0 to 100, and --seed below 2^32")
    if not all(-30 <= power <= 20 for power in args.powers):
        parser.error("--powers are from -30 to 20 dBm")
    if not args.python.is_file():
        parser.error(f"there is no {args.python}: run ./gr-voronoi setup fibre, or give --python")
    return args


def through_fibre(runs, args):
    """What arrives for each pair of samples and a launch power. Each core gets one process."""
    link = {"spans": args.spans, "step_km": args.step, "gamma": args.gamma, "seed": args.seed}
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{index}.npz") for index in range(len(runs))]
        for path, (samples, launch_dbm) in zip(paths, runs, strict=True):
            np.savez(path, samples=samples, launch_dbm=launch_dbm, **link)
        cores = min(os.cpu_count(), len(paths))
        # -I keeps GNU Radio's packages out of it.
        command = [args.python, "-I", HERE / "propagate.py"]
        processes = [subprocess.Popen([*command, *paths[core::cores]]) for core in range(cores)]
        statuses = [process.wait() for process in processes]
        if any(statuses):
            sys.exit(f"the fibre model failed; does {args.python} have OptiCommPy?")
        return [np.load(path.with_suffix(".npy")) for path in paths]


def judge(scheme, data, sent, received):
    # An ideal receiver knows each polarization's mean gain and phase.
    received = received * np.sum(abs(sent) ** 2, axis=0) / np.sum(sent.conj() * received, axis=0)
    rates = lab.measured_rates(scheme, sent, received)
    wrong = scheme.decode(received, rates.snr_db).data != data
    lost = wrong.reshape(-1, scheme.payload_bytes, 2).any(axis=1)
    return {
        "snr_db": rates.snr_db,
        "rate": rates.multilevel_rate,
        "frames": lost.size,
        "lost": int(lost.sum()),
    }


def measure(schemes, args):
    """For each scheme, a point at each launch power."""
    count, powers = max(scheme.frame_samples for scheme in schemes), sorted(args.powers)
    rng, middle = np.random.default_rng(args.seed), args.channels // 2
    signals = []
    for scheme in schemes:
        size = -(-count // scheme.frame_samples) * scheme.payload_bytes
        data = rng.integers(0, 256, (args.channels, size, 2), np.uint8)
        signals.append((data, np.array([scheme.encode(own) for own in data])))
    arrived = iter(through_fibre([(sent, dbm) for _, sent in signals for dbm in powers], args))
    return [
        [
            {"launch_dbm": dbm, **judge(scheme, data[middle], sent[middle], next(arrived))}
            for dbm in powers
        ]
        for scheme, (data, sent) in zip(schemes, signals, strict=True)
    ]


def draw(curves, path):
    panels = plots.panels(1, 3, (4.2, 4.2))
    for (label, curve), marker in zip(curves.items(), plots.MARKERS, strict=False):
        powers, snrs, rates = np.array(
            [[p["launch_dbm"], p["snr_db"], p["rate"]] for p in curve["points"]]
        ).T
        for axes, values in zip(panels, (snrs, rates, snrs - curve["needed_db"]), strict=True):
            axes.plot(powers, values, marker=marker, markersize=4, label=label)
    panels[2].axhline(0, color="black", linewidth=1, label="a tenth of the frames lost")
    quantities = "SNR after the fibre (dB)", "achievable bits a symbol", "SNR to spare (dB)"
    for axes, quantity in zip(panels, quantities, strict=True):
        plots.finish(axes, quantity)
        axes.set(xlabel="launch power of a channel (dBm)")
    plots.save(axes.figure, path, dpi=90)


def main():
    args = parse_arguments()
    args.output.mkdir(parents=True, exist_ok=True)
    schemes = {
        label: voronoi.scheme(name, frame=args.frame, **more)
        for label, (name, more) in SCHEMES.items()
    }
    needs = lab.thresholds(schemes.values(), fer=0.1, frames=80, precision_db=0.03)
    measured = measure(list(schemes.values()), args)
    curves = {}
    print("scheme          needs dB  best dBm  SNR dB  to spare   bits  frames lost, by power")
    for label, need, points in zip(schemes, needs, measured, strict=True):
        curves[label] = {"rate": need.rate, "needed_db": need.snr_db, "points": points}
        best = max(points, key=lambda point: point["snr_db"])
        print(
            f"{label:15} {need.snr_db:8.2f} {best['launch_dbm']:9g} {best['snr_db']:7.2f}"
            f" {best['snr_db'] - need.snr_db:9.2f} {best['rate']:6.2f} ",
            *(f"{point['lost']}/{point['frames']}" for point in points),
        )
    report = {"format_version": 1, "curves": curves}
    (args.output / "fibre.json").write_text(json.dumps(report, indent=2) + "\n")
    draw(curves, args.output / "fibre.png")


if __name__ == "__main__":
    main()
