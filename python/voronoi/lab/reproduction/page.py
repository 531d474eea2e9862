# SPDX-License-Identifier: GPL-3.0-or-later
"""The page that a reproduction writes. docs/results.md is a copy of it."""

import textwrap
from collections.abc import Iterable

from ..._native import version
from ..counts import Point
from . import tables
from .measurements import Results

_NOTABLE_DB = 0.05
_FLOORS = ' "(floor)" marks a threshold that the uncoded levels set, past the waterfall.'

_PAGE = """\
# Results

This page measures the results of S. Li, A. Mirani, M. Karlsson and E. Agrell, "Coded Modulation
Schemes for Voronoi Constellations" (arXiv:2308.00407), again on this module's transmitter and
receiver, and adds the schemes that go past them.
[The page on schemes](schemes.md) explains their names.
`{command}` writes this page and its figures; this copy is from
gr-voronoi {version} with seed {seed}.

SNRs are in dB, for each symbol.
Except on the [ladder](ladder.md), the codes are DVB-S2
normal frames with at most 50 iterations, or 100 in reliable schemes. The receiver knows the SNR,
and a frame is the scheme's.
"Paper mode" is the receiver as published, and "best
mode" is the default one.

## Rate against SNR

![Rate against SNR](figures/rate-against-snr.png)

Above is the ladder: the rate that it delivers at each SNR, from the measurements that are
[stored with its rungs](ladder.md#how-the-snrs-are-measured).

Below are the other schemes, in best mode.
Hollow points have a BER of 1.81e-3, and their rate is what an ideal outer code would leave.
[Ours](blocks.md#the-outer-code) leaves 1.5% less.
Filled points deliver whole frames, and their rate is the payload's.

## Gains

A gain is the SNR saved at a BER of 1.81e-3, which the paper's
[outer code](blocks.md#the-outer-code) corrects.
The first two rows are the paper's headline gains, over BICM and
over multilevel QAM.

{gains}

## Thresholds

A threshold is the SNR at which the payload's BER falls to 1.81e-3.
The 95% intervals are {widths} dB wide.{floors}
The gap to Shannon is for the rate that an ideal outer code leaves, which is 1.9% less.

{thresholds}

## Iterative demapping

The paper's `gray` schemes code first and shape second, so a step across the region's boundary flips
many bits, and in paper mode E8 gains little or nothing over QAM. In best mode a stuck decoder
[has its word demapped again](how-it-works.md#iterative-demapping), within the same 50 iterations.
QAM has the same code and is iterated too, which gains it next to nothing on this channel,
because its neighbours
differ in one bit.

{iterative}

These long runs in best mode look for an error floor.

{long_runs}

## Shaping first, beside the paper's BICM

The
[kind `fading`](schemes.md#your-own-codes)
also has one code over all bits, but it shapes first. Here it has one plane below the points, and
the codes, iterations and BER of the tables above. The rates differ a little,
so each lead is the gap
to Shannon of the paper's `gray` scheme with the nearest rate, in best mode, less this one's.

{shaping_first}

## Where we differ from the paper

In paper mode, these thresholds are more than {notable} dB from the paper's. A negative figure means
that ours needs less SNR.

{departures}

- We have not established the causes. No baseline is weakened to match the paper, so where our QAM
  does better, our gain over it is smaller.
- Our `e8-48-sp` receiver uses the fact that the two frozen levels are zero.
- The paper draws no threshold for `e8-24-gray` or `qam-256-sp`.
- We use our own offsets, which the paper does not give, and depart from it in
  [a few other ways](how-it-works.md#departures-from-the-paper).

## Links that deliver without errors

These are the schemes CONSTELLATION-reliable. Short runs choose an SNR, in steps of
{effort.headline_step_db} dB for the first three and {effort.other_step_db} dB for the others. The
table has a run on another seed, {effort.margin_db:g} dB higher. If that does not show a
frame error rate under 1e-3, it is
repeated a step higher. An undetected error is a frame that is tagged
good and has a wrong byte: over all steps, {undetected} of {failed} failed frames were.

{reliable}

## Beside probabilistic shaping

[PAS](comparisons.md#probabilistic-amplitude-shaping) runs here at the rates of some rungs,
with DVB-S2 codes and 100 iterations. Its SNR is found
as in the table above, for a frame error rate under 1e-3. The rungs have 32256 symbols and a
CRC, which PAS does without. Gaps are to Shannon, and
the lead is the SNR that the rung saves.

{rival}

PAS has less delay, because its frames are several times shorter. That also accounts for part of the
ladder's lead.

### Short frames

Here PAS has 16200-bit words and the rungs have 2048 symbols. Each must lose under 1 frame in 100.
DVB-S2 has no shorter words, so PAS has nothing to set against the rungs of 512 symbols.

{short_rival}

When a PAS frame fails, one wrong amplitude spoils all that the
matcher carries after it: {pas_damage:.0%} of a failed frame's bits were wrong, against
{our_damage:.0%} in the reliable schemes above.

### Peaks

A peak is the power, in dB over the mean, that the modem's waveform
exceeds for a ten-thousandth of the time.
Peak shaping needs 0.3 dB more mean power, and the lowest rungs are plain QAM.

{peaks}

## The paper's figures

Error rates are in paper mode, with 95% intervals. Points without errors are left out.

### Coded, in 8 and 24 dimensions

![Coded BER in 8 and 24 dimensions](figures/coded-8d-24d.png)

### Uncoded, in 8 dimensions

![Uncoded BER in 8 dimensions](figures/uncoded-8d.png)

### Uncoded and coded, in 16 dimensions

![BER in 16 dimensions](figures/16d.png)

### Rates of the levels under set partitioning

![Level rates](figures/level-rates.png)

The capacity rule gives each level the highest code rate that it carries. At the SNRs where the
paper applies the rule, our level rates allow higher code rates than it chose. The schemes keep the
paper's.

{code_rates}

### The labeling example

The points of Z² / 4D₂ are coloured by their first two bits.

![Three labelings](figures/labelings.png)
"""


def _refilled(paragraph: str) -> str:
    is_prose = paragraph[0] not in "#|!-"
    return textwrap.fill(paragraph, 100, break_on_hyphens=False) if is_prose else paragraph


def _damage(points: Iterable[Point]) -> float:
    """The share of wrong bits in the frames that failed."""
    pairs = [(point.bit_errors, point.frame_errors * sum(point.level_bits)) for point in points]
    return sum(errors for errors, _ in pairs) / max(sum(bits for _, bits in pairs), 1)


def _rival_parts(results: Results) -> dict[str, object]:
    return {
        "rival": tables.markdown(tables.rival(results, False)),
        "short_rival": tables.markdown(tables.rival(results, True)),
        "peaks": tables.markdown(tables.peaks(results)),
        "pas_damage": _damage(point for match in results.rival for point in match.climb),
        "our_damage": _damage(point for climb in results.climbs.values() for point in climb),
    }


def page(results: Results) -> str:
    intervals = [found.interval_db for found in results.thresholds.values() if found.interval_db]
    widths = sorted(f"{high - low:.2f}" for low, high in intervals)
    departures = [
        [name, f"{db:+.2f}"] for name, db in tables.departures(results, _NOTABLE_DB).items()
    ]
    steps = [point for climb in results.climbs.values() for point in climb]
    text = _PAGE.format(
        command="gr-voronoi reproduce" + " --quick" * (results.effort.name == "quick"),
        version=version,
        seed=results.seed,
        effort=results.effort,
        gains=tables.markdown(tables.gains(results)),
        widths=" to ".join(dict.fromkeys((widths[0], widths[-1]))),
        thresholds=tables.markdown(tables.thresholds(results)),
        shaping_first=tables.markdown(tables.shaping_first(results)),
        iterative=tables.markdown(tables.iterative(results)),
        long_runs=tables.markdown(tables.floors(results)),
        code_rates=tables.markdown(tables.code_rates(results)),
        floors=_FLOORS * any(found.limited_by_floor for found in results.thresholds.values()),
        notable=_NOTABLE_DB,
        departures=tables.markdown(
            [["scheme", "ours less the paper's"], *(departures or [["none", "-"]])]
        ),
        undetected=sum(point.undetected_errors for point in steps),
        failed=sum(point.frame_errors for point in steps),
        reliable=tables.markdown(tables.reliable(results)),
        **_rival_parts(results),
    )
    return "\n\n".join(map(_refilled, text.strip().split("\n\n"))) + "\n"
