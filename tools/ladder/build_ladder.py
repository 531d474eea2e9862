# SPDX-License-Identifier: GPL-3.0-or-later
"""Designs a ladder's codes, or measures its rungs, and writes the tables in lib/catalog/tables.

    ./gr-voronoi python tools/ladder/build_ladder.py design [--fading]
    ./gr-voronoi python tools/ladder/build_ladder.py measure [--fading]

Released tables are a wire format. A new design must go into new rungs with new names.
"""

import argparse
import math
import os
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path

import fading_rungs
from codes import Plan, design
from rungs import SIZES, Rung, Size, plan_rungs, snr_db_at

from gnuradio import voronoi
from gnuradio.voronoi.channels import Awgn, Rayleigh
from gnuradio.voronoi.lab.certify import Trial, certify
from gnuradio.voronoi.lab.counts import Point
from gnuradio.voronoi.lab.session import Session
from gnuradio.voronoi.lab.simulated_links import SimulatedLink

ROOT = Path(__file__).resolve().parents[2]
TABLES = ROOT / "lib/catalog/tables"
DESIGN_SEED, CHOOSING_SEED, CONFIRMING_SEED = 1, 1, 2

FadingRung = fading_rungs.Rung | fading_rungs.SlowRung

# From here up, rungs with the same codes see the same channel, so one stands for all.
_LEAST_ALIKE, _STAND_IN = 7, "trellis-9"


def write_table(name: str, text: str) -> None:
    notice = "// SPDX-License-Identifier: GPL-3.0-or-later\n// Written by tools/ladder.\n"
    (TABLES / f"{name}.inc").write_text(f'{notice}R"(\n{text})"\n')


def code_table(plan: Plan) -> str:
    sizes = plan.lift, plan.information, plan.punctured, plan.accumulated, plan.correctable
    return "\n".join([" ".join(map(str, ("code", plan.name, *sizes))), *design(plan), "\n"])


def plans_of(rungs: list[Rung]) -> list[Plan]:
    """Two rungs that want the same size on the same kind of channel share the first one's code."""
    plans: dict[str, Plan] = {}
    for rung in rungs:
        for plan in rung.plans:
            plans.setdefault(plan.name, plan)
    return list(plans.values())


def row_of(rung: Rung, snr_db: float, evidence: tuple[str, int, int]) -> str:
    facts = rung.name, rung.size.samples, repr(rung.rate), f"{snr_db:.2f}", rung.size.trial.loss
    parts = rung.points, rung.correctable, *(plan.name for plan in rung.plans)
    return " ".join(map(str, (*facts, *evidence, *parts))) + "\n"


def write_codes(name: str, plans: list[Plan]) -> None:
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        write_table(name, "".join(pool.map(code_table, plans)))


def design_all() -> None:
    rows = []
    for size in SIZES:
        rungs = plan_rungs(size, DESIGN_SEED)
        write_codes(f"codes-{size.samples}", plans_of(rungs))
        rows += [row_of(rung, rung.planned_snr_db, ("unmeasured", 0, 0)) for rung in rungs]
    write_table("rungs", "".join(rows))


def stand_in(rung: Rung, rungs: list[Rung]) -> Rung:
    family, _, bits = rung.points.partition("-")
    if family != "trellis" or int(bits) < _LEAST_ALIKE:
        return rung
    return next(other for other in rungs if (other.points, other.plans) == (_STAND_IN, rung.plans))


def certified(name: str, plans: dict[SimulatedLink, tuple[Trial, float]]) -> list[Point]:
    """Its results files lie in the build tree, and a stopped run carries on from them."""

    def session(seed: int, links: list[SimulatedLink]) -> Session:
        return Session(links, seed, path=ROOT / f"build/{name}-{seed}.jsonl")

    found = certify(plans, partial(session, CHOOSING_SEED), partial(session, CONFIRMING_SEED))
    for _, (*missed, point) in found.values():
        print(
            f"{point.scheme} on {point.channel}: {point.frame_errors} of {point.frames} lost at "
            f"{point.snr_db:.2f} dB, {point.gap_db:.2f} from capacity, after {len(missed)} misses",
            flush=True,
        )
    return [confirmed[-1] for _, confirmed in found.values()]


def measure(size: Size, rungs: list[Rung]) -> dict[str, Point]:
    trial = size.trial
    plans = {
        SimulatedLink(voronoi.scheme(rung.name)): (trial, rung.planned_snr_db - 6 * trial.step_db)
        for rung in rungs
    }
    return {point.scheme: point for point in certified(f"ladder-{size.samples}", plans)}


def measure_all() -> None:
    rows = []
    for size in SIZES:
        rungs = plan_rungs(size, DESIGN_SEED)
        points = measure(size, [rung for rung in rungs if stand_in(rung, rungs) == rung])
        for rung in rungs:
            point = points[(twin := stand_in(rung, rungs)).name]
            snr_db = point.snr_db
            if twin != rung:
                noise = voronoi.constellation(twin.points).energy / (1 + 10 ** (snr_db / 10))
                snr_db = math.ceil(100 * snr_db_at(rung.points, noise)) / 100
            rows.append(row_of(rung, snr_db, (twin.name, point.frames, point.frame_errors)))
    write_table("rungs", "".join(rows))


def fading_row(rung: FadingRung, faded: Point | None = None, steady: Point | None = None) -> str:
    def evidence(point: Point | None, fades: bool) -> tuple[str, int, int]:
        if point is None:
            return f"{rung.planned_snr_db(fades):.2f}", 0, 0
        return f"{point.snr_db:.2f}", point.frames, point.frame_errors

    snr_db, *counts = evidence(faded, True)
    facts = rung.name, rung.size.samples, repr(rung.rate), snr_db, rung.size.trial.loss, rung.name
    parts = rung.points, *evidence(steady, False), rung.code
    return " ".join(map(str, (*facts, *counts, *parts))) + "\n"


def fading_rungs_of(size: fading_rungs.Size) -> list[FadingRung]:
    return [*fading_rungs.slow_rungs(size), *fading_rungs.plan_rungs(size, DESIGN_SEED)]


def design_fading() -> None:
    rows: list[str] = []
    for size in fading_rungs.SIZES:
        rungs = fading_rungs.plan_rungs(size, DESIGN_SEED)
        write_codes(f"fading-codes-{size.samples}", [rung.plan for rung in rungs])
        rows += map(fading_row, fading_rungs_of(size))
    write_table("fading-rungs", "".join(rows))


def measure_fading_rung(rung: FadingRung) -> str:
    scheme, size = voronoi.scheme(rung.name), rung.size
    plans = {
        SimulatedLink(scheme, channel=channel): (
            size.trial,
            rung.planned_snr_db(fades) - size.loss_db / 2.5,
        )
        for fades, channel in ((True, Rayleigh()), (False, Awgn()))
    }
    return fading_row(rung, *certified(f"ladder-{rung.name}", plans))


def measure_fading() -> None:
    rungs = [rung for size in fading_rungs.SIZES for rung in fading_rungs_of(size)]
    write_table("fading-rungs", "".join(map(measure_fading_rung, rungs)))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("step", choices=["design", "measure"])
    parser.add_argument("--fading", action="store_true", help="the second ladder")
    args = parser.parse_args()
    if args.step == "design":
        design_fading() if args.fading else design_all()
    else:
        measure_fading() if args.fading else measure_all()
