# SPDX-License-Identifier: GPL-3.0-or-later
"""The tables of a reproduction, as rows of text under a row of headings."""

from ...schemes.catalog import PAPER_SCHEMES, TRELLIS_SCHEMES
from ..paper import CAPACITY_RULE, HEADLINES, THRESHOLDS_DB
from .measurements import OPPONENTS, Results

Table = list[list[str]]


def _db(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}"


def _less(first: float | None, second: float | None) -> float | None:
    return None if first is None or second is None else first - second


def _snrs(results: Results, name: str) -> list[float | None]:
    """The paper's threshold, and ours in paper mode and in best mode."""
    ours = (results.thresholds.get((name, mode)) for mode in ("paper", "best"))
    return [THRESHOLDS_DB.get(name), *(found.snr_db if found else None for found in ours)]


def departures(results: Results, beyond_db: float) -> dict[str, float]:
    """Our threshold in paper mode less the paper's, where that is large."""
    differences = {name: _less(*_snrs(results, name)[1::-1]) for name in THRESHOLDS_DB}
    return {name: db for name, db in differences.items() if db and abs(db) > beyond_db}


def thresholds(results: Results) -> Table:
    table = [
        [
            "scheme",
            "bits a symbol",
            "paper",
            "paper mode",
            "best mode",
            "best to Shannon, with the outer code",
        ]
    ]
    for name in (*PAPER_SCHEMES, *TRELLIS_SCHEMES):
        best = results.thresholds[name, "best"]
        cells = [_db(snr_db) for snr_db in _snrs(results, name)]
        for column, mode in enumerate(("paper", "best"), 1):
            found = results.thresholds.get((name, mode))
            cells[column] += " (floor)" if found and found.limited_by_floor else ""
        table.append([name, f"{best.rate:.2f}", *cells, _db(best.gap_db)])
    return table


def gains(results: Results) -> Table:
    pairs = list(HEADLINES)
    for bits in (6, 8, 10, 12):
        for kind in ("gray", "hybrid"):
            pairs.append((f"leech-{12 * bits}-hybrid", f"qam-{2**bits}-{kind}"))
    pairs += [(f"trellis-{bits}-hybrid", f"leech-{12 * bits}-hybrid") for bits in (6, 8, 10, 12)]
    table = [["scheme", "over", "paper", "paper mode", "best mode"]]
    for name, baseline in pairs:
        savings = map(_less, _snrs(results, baseline), _snrs(results, name))
        table.append([name, baseline, *map(_db, savings)])
    return table


def iterative(results: Results) -> Table:
    table = [["scheme", "paper mode", "best mode", "gain", "QAM", "in best mode", "lead over QAM"]]
    for name, opponent in OPPONENTS.items():
        (_, paper, best), qam = _snrs(results, name), _snrs(results, opponent)[2]
        own = map(_db, (paper, best, _less(paper, best)))
        table.append([name, *own, opponent, _db(qam), _db(_less(qam, best))])
    return table


def floors(results: Results) -> Table:
    table = [["scheme", "SNR", "bits", "wrong", "frames", "with errors", "FER below (95%)"]]
    for point in results.floors:
        counts = map(str, (point.bit_errors, point.frames, point.frame_errors))
        bound = f"{point.fer_interval[1]:.1e}"
        table.append([point.scheme, _db(point.snr_db), f"{point.bits:.1e}", *counts, bound])
    return table


def shaping_first(results: Results) -> Table:
    table = [["scheme", "code", "bits a symbol", "SNR", "to Shannon", "lead over E8", "over QAM"]]
    for bits, row in results.shaping_first.items():
        names = f"e8-{4 * bits}-gray", f"qam-{2**bits}-gray"
        papers = [results.thresholds[name, "best"] for name in names]
        for found in row:
            figures = found.snr_db, found.gap_db, *(_less(p.gap_db, found.gap_db) for p in papers)
            code = found.points[0].options["code_rates"]
            table.append([found.scheme, code, f"{found.rate:.2f}", *map(_db, figures)])
    return table


def reliable(results: Results) -> Table:
    headings = ["scheme", "net rate", "SNR", "to Shannon", "frames", "frame errors"]
    table = [[*headings, "rate below (95%)", "undetected"]]
    for name, (*_, point) in results.climbs.items():
        figures = [f"{point.rate:.3f}", _db(point.snr_db), _db(point.gap_db)]
        counts = [str(point.frames), str(point.frame_errors), f"{point.fer_interval[1]:.1e}"]
        table.append([name, *figures, *counts, str(point.undetected_errors)])
    return table


def rival(results: Results, is_short: bool) -> Table:
    table = [["PAS", "ASK, code", "symbols", "SNR", "lost", "its gap", "the rung's", "our lead"]]
    for match in (match for match in results.rival if match.is_short == is_short):
        pas, point = match.pas, match.point
        mode = f"{1 << pas.label_bits}, {pas.codes[0].name.split()[1]}"
        gaps = match.pas_gap_db, match.rung_gap_db
        figures = [
            str(pas.frame_samples),
            _db(point.snr_db),
            f"{point.frame_errors}/{point.frames}",
        ]
        table.append(
            [pas.name, mode, *figures, *map(_db, gaps), f"{round(match.lead_db, 2) + 0:+.2f}"]
        )
    return table


def peaks(results: Results) -> Table:
    table = [["bits a symbol", "PAS", "the rung", "with peak shaping"]]
    for match in (match for match in results.rival if not match.is_short):
        table.append([f"{match.rung.rate:.2f}", *(f"{db:.1f}" for db in match.peaks_db)])
    return table


def code_rates(results: Results) -> Table:
    table = [["scheme", "SNR", "level rates", "our code rates", "the paper's"]]
    for name, (snr_db, theirs) in CAPACITY_RULE.items():
        (found,) = (entry for entry in results.level_rates[name] if entry.snr_db == snr_db)
        levels = ", ".join(f"{rate:.2f}" for rate in found.level_rates)
        table.append([name, _db(snr_db), levels, ", ".join(found.code_rates()), theirs])
    return table


def markdown(table: Table) -> str:
    rule = ["---" if cell[0].isalpha() else "---:" for cell in table[1]]
    return "\n".join(f"| {' | '.join(row)} |" for row in (table[0], rule, *table[1:]))
