// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/synchronizer.h"

#include "modem/dsp/neighbours.h"
#include "modem/dsp/spectrum.h"
#include "modem/single_carrier/estimators/preamble_search.h"
#include "modem/single_carrier/received_frames.h"
#include "text.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace gr::voronoi::modem {
namespace {

// A short pulse halves the search's work for 0.05 dB, but lets a neighbour in. So it serves only
// where the samples have little room for one, and a rough look shows none.
constexpr size_t short_reach = 2;
constexpr double most_sps_for_short_reach = 2.5;

// A carrier further than this from the centre belongs to another station. In radians a symbol.
constexpr double most_offset = 1.5 * pi;

// The search starts early, so that it also finds a preamble at the very first sample.
constexpr double head_start = 4;

// How much later than its nominal length a frame from a slow transmitter may end.
double slack_of(double length) { return 8 + 5e-4 * length; }

std::vector<double> bands_around(double centre)
{
    std::vector<double> bands;
    for (const double middle : {centre, -centre}) {
        for (const double band :
             {middle, middle - 2 * search_half_width, middle + 2 * search_half_width}) {
            const auto covers = [&](double other) {
                return std::abs(other - band) < search_half_width / 4;
            };
            if (std::none_of(bands.begin(), bands.end(), covers)) {
                bands.push_back(band);
            }
        }
    }
    return bands;
}

} // namespace

synchronizer::synchronizer(double sps, double shift, carrier_format format)
    : d_sps(sps), d_head(format.head), d_before(static_cast<double>(format.guard_symbols)),
      d_after(d_before - 3), d_centre(2 * pi * shift), d_bands(bands_around(d_centre)),
      d_blank(sps, format.pulse), d_signal(d_blank),
      d_short_signal(sps, {format.pulse.rolloff, short_reach}),
      d_search_from(-samples_in(head_start))
{
    if (d_after <= static_cast<double>(format.pulse.reach)) {
        refuse("a guard of ", format.guard_symbols, " symbols does not hold the pulse's tail");
    }
    if (!(std::abs(shift) <= sps / 2)) {
        refuse("the shift must be within half the sample rate, which is ", sps / 2,
               " symbol rates, not ", shift);
    }
}

void synchronizer::push(const sample* samples, size_t count)
{
    // Dropping old samples only once they outnumber the rest keeps the copying linear.
    // A candidate never lies before the place that it was searched from.
    auto needed = static_cast<double>(d_search_from);
    needed = d_doubt ? std::min(needed, static_cast<double>(d_doubt->back_to)) : needed;
    const int64_t stale = std::min(index_at(needed, -d_before), end()) - d_first;
    if (2 * stale > static_cast<int64_t>(d_buffer.size())) {
        d_buffer.erase(d_buffer.begin(), d_buffer.begin() + stale);
        d_first += stale;
    }

    d_buffer.insert(d_buffer.end(), samples, samples + count);
    copy_finite(samples, count, d_buffer.data() + d_buffer.size() - count);
}

std::optional<finding> synchronizer::next()
{
    for (;;) {
        std::optional<finding> detected;
        if (d_candidate) {
            if (!has(d_candidate->origin, d_candidate->length)) {
                return std::nullopt;
            }
            detected = d_candidate->start ? capture() : read_header();
        } else {
            if (d_finished && d_search_from >= end()) {
                go_back();
            }
            if (d_search_from >= end() ||
                !has(static_cast<double>(d_search_from), search_symbols + preamble_symbols)) {
                return std::nullopt;
            }
            detected = search();
        }
        if (detected) {
            return detected;
        }
    }
}

std::optional<finding> synchronizer::search()
{
    const auto from = static_cast<double>(d_search_from);
    auto [samples, origin] = copy(from, search_symbols + preamble_symbols);
    if (const double power = power_of(samples.data(), samples.size());
        d_search_from + samples_in(head_start) >= d_quiet_from && power > 1.25 * d_loudest.power) {
        d_loudest = measure_level(samples.data(), samples.size());
    }
    normalize(samples);
    const bool is_alone =
        d_sps < most_sps_for_short_reach && !outer_band_is_stronger(samples, d_centre / d_sps);
    matched_filter& signal = is_alone ? d_short_signal : d_signal;
    std::optional<candidate> best[2]; // around the centre, and where swapped samples would have it
    double strongest[2] = {};
    for (const double band : d_bands) {
        const size_t side = std::abs(band - d_centre) > most_offset ? 1 : 0;
        signal.load(samples, origin, {band, 0});
        if (const auto match = find_preamble(signal); match && match->strength > strongest[side]) {
            strongest[side] = match->strength;
            best[side] = candidate{from + match->time * d_sps, band + match->frequency,
                                   std::nullopt, d_head.length()};
        }
    }
    d_candidate = best[0] ? best[0] : best[1];
    d_alternative = best[0] ? best[1] : std::nullopt;
    if (d_candidate && d_doubt && d_candidate->origin > static_cast<double>(d_doubt->latest)) {
        d_candidate.reset();
    }
    if (d_candidate) {
        return std::nullopt;
    }

    d_search_from += samples_in(search_symbols);
    if (d_doubt && d_search_from > d_doubt->latest) {
        go_back();
    }
    const bool ends_unreported = d_finished && d_search_from >= end() && !d_has_found;
    if (d_search_from - d_quiet_from < samples_in(patience) && !ends_unreported) {
        return std::nullopt;
    }
    finding detected;
    detected.level = std::exchange(d_loudest, {});
    d_quiet_from = d_search_from;
    return detected;
}

std::optional<finding> synchronizer::read_header()
{
    candidate& found = *d_candidate;
    auto [samples, origin] = copy(found.origin, d_head.length());
    normalize(samples);
    found.start = acquire(d_signal, samples, origin, found.frequency, d_head);
    if (const auto other = std::exchange(d_alternative, std::nullopt);
        other && !(found.start && found.start->header)) {
        d_candidate = other;
        return std::nullopt;
    }
    if (!found.start ||
        (!found.start->mirrored && std::abs(found.start->frequency - d_centre) > most_offset)) {
        resume_search(0.5);
        return std::nullopt;
    }
    d_doubt.reset();
    d_has_found = true;

    const auto& header = found.start->header;
    if (header && is_readable(header->version)) {
        found.length = static_cast<double>(layout_of(*header, d_head).length());
        return std::nullopt;
    }
    auto detected =
        describe(header ? detection::kind::other_version : detection::kind::unreadable_header);
    detected.capture = captured({d_blank, std::move(samples), origin, *found.start, d_head});
    d_quiet_from = index_at(found.origin, d_head.length());
    resume_search(preamble_symbols / 2.0);
    return detected;
}

std::optional<finding> synchronizer::capture()
{
    candidate& found = *d_candidate;
    const auto nominal = static_cast<double>(layout_of(*found.start->header, d_head).length());
    if (!found.is_late && !falls_silent(found.origin, nominal)) {
        found.is_late = true;
        found.length += slack_of(nominal);
        return std::nullopt;
    }

    auto detected = describe(detection::kind::frame);
    auto [samples, origin] = copy(found.origin, found.length);
    detected.capture = captured({d_blank, std::move(samples), origin, *found.start, d_head});
    d_quiet_from = index_at(found.origin, nominal);
    if (found.is_late) {
        d_doubt = {index_at(found.origin, preamble_symbols),
                   index_at(found.origin, found.length + 2 * d_before)};
    }
    resume_search(nominal - slack_of(nominal));
    return detected;
}

// Whether the guard after this time is far weaker than the symbols before it.
bool synchronizer::falls_silent(double origin, double time) const
{
    const auto spread = [&](double from, double to) {
        const auto [first, count] = stretch(index_at(origin, from), index_at(origin, to));
        std::complex<double> sum;
        double energy = 0;
        for (size_t i = 0; i < count; ++i) {
            sum += first[i];
            energy += std::norm(std::complex<double>(first[i]));
        }
        const auto size = static_cast<double>(std::max<size_t>(count, 1));
        return energy / size - std::norm(sum / size);
    };
    return spread(time + 4, time + d_after) < 0.1 * spread(time - 64, time);
}

void synchronizer::go_back()
{
    if (d_doubt) {
        d_search_from = d_doubt->back_to;
    }
    d_doubt.reset();
}

finding synchronizer::describe(detection::kind what)
{
    d_loudest = {};
    const auto& found = *d_candidate;
    finding detected;
    detected.what = what;
    detected.position = found.origin / d_sps;
    const auto [samples, count] =
        stretch(index_at(found.origin, 0), index_at(found.origin, found.length));
    detected.level = measure_level(samples, count);
    detected.snr_db = snr_db_of(found.start->noise);
    detected.mirrored = found.start->mirrored;
    // Swapping I and Q mirrors the carrier too, unless the shift was given for the swapped samples.
    const double frequency = found.start->unmirrored_frequency();
    const bool is_opposite =
        detected.mirrored && std::abs(frequency + d_centre) < std::abs(frequency - d_centre);
    detected.frequency = (frequency - (is_opposite ? -d_centre : d_centre)) / (2 * pi);
    detected.header = found.start->header.value_or(frame_header());
    return detected;
}

void synchronizer::resume_search(double time)
{
    d_search_from = index_at(d_candidate->origin, time);
    d_candidate.reset();
}

int64_t synchronizer::samples_in(double symbols) const { return std::llround(symbols * d_sps); }

int64_t synchronizer::index_at(double origin, double time) const
{
    return std::llround(origin + time * d_sps);
}

bool synchronizer::has(double origin, double symbols) const
{
    return d_finished || index_at(origin, symbols + d_after) <= end();
}

std::pair<const sample*, size_t> synchronizer::stretch(int64_t from, int64_t to) const
{
    from = std::clamp(from, d_first, end());
    to = std::clamp(to, from, end());
    return {d_buffer.data() + (from - d_first), static_cast<size_t>(to - from)};
}

std::pair<std::vector<sample>, double> synchronizer::copy(double origin, double symbols) const
{
    const int64_t from = std::max(index_at(origin, -d_before), d_first);
    const auto [samples, count] = stretch(from, index_at(origin, symbols + d_after));
    return {{samples, samples + count}, origin - static_cast<double>(from)};
}

} // namespace gr::voronoi::modem
