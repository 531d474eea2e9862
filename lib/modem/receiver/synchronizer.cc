// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/synchronizer.h"

#include "modem/estimators/equalizer.h"
#include "modem/estimators/preamble_search.h"
#include "text.h"

#include <algorithm>
#include <cmath>

namespace gr::voronoi::modem {
namespace {

// The symbols that the filters need on each side. `after` is less than the guard, so that a frame
// is delivered even if nothing follows it.
constexpr double before = matched_filter::reach + 0.5 * equalizer::past + 2;
constexpr double after = matched_filter::reach + 0.5 * equalizer::future + 1;
static_assert(after + 2 < guard_symbols);

// The search starts early, so that it also finds a preamble at the very first sample.
constexpr double head_start = 4;

// Its square still fits a float.
constexpr float largest_part = 1e18F;

// Whether a frame lasted to its end, going by this many pilots.
constexpr size_t tail_pilots = 16;
// The share of their power that they must explain. Noise explains 1/16, and a frame at 9 dB 0.9.
constexpr double least_tail_coherence = 0.6;

bool has_tail(const matched_filter& signal,
              const std::vector<known_symbol>& known,
              symbol_clock clock)
{
    sample match;
    double energy = 0;
    for (size_t i = known.size() - tail_pilots; i < known.size(); ++i) {
        const sample value = signal.at(clock.time_of(static_cast<double>(known[i].position)));
        match += value * std::conj(known[i].value);
        energy += std::norm(value);
    }
    return std::norm(match) > least_tail_coherence * tail_pilots * energy;
}

} // namespace

synchronizer::synchronizer(double sps, double shift)
    : d_sps(sps), d_centre(2 * pi * shift), d_signal(sps), d_search_from(-samples_in(head_start))
{
    if (!(std::abs(shift) <= sps / 2)) {
        refuse("the shift must be within half the sample rate, which is ", sps / 2,
               " symbol rates, not ", shift);
    }
}

void synchronizer::push(const sample* samples, size_t count)
{
    // Dropping old samples only once they outnumber the rest keeps the copying linear.
    const double needed = d_candidate ? d_candidate->origin : static_cast<double>(d_search_from);
    const int64_t stale = std::min(index_at(needed, -before), end()) - d_first;
    if (2 * stale > static_cast<int64_t>(d_buffer.size())) {
        d_buffer.erase(d_buffer.begin(), d_buffer.begin() + stale);
        d_first += stale;
    }

    d_buffer.insert(d_buffer.end(), samples, samples + count);
    auto* parts = reinterpret_cast<float*>(d_buffer.data() + d_buffer.size() - count);
    for (size_t i = 0; i < 2 * count; ++i) {
        parts[i] = std::abs(parts[i]) < largest_part ? parts[i] : 0.0F;
    }
}

std::optional<detection> synchronizer::next()
{
    for (;;) {
        std::optional<detection> detected;
        if (d_candidate) {
            if (!has(d_candidate->origin, d_candidate->length)) {
                return std::nullopt;
            }
            detected = d_candidate->start ? read_payload() : read_header();
        } else {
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

std::optional<detection> synchronizer::search()
{
    const auto from = static_cast<double>(d_search_from);
    const auto look = [&](double centre) {
        load(from, search_symbols + preamble_symbols, centre, false);
        return find_preamble(d_signal);
    };
    auto time = look(d_centre);
    if (!time && d_centre != 0) {
        time = look(-d_centre);
    }
    if (time) {
        d_candidate = candidate{from + *time * d_sps, std::nullopt};
        return std::nullopt;
    }

    d_search_from += samples_in(search_symbols);
    const bool ends_unreported = d_finished && d_search_from >= end() && d_quiet_from == 0;
    if (d_search_from - d_quiet_from < samples_in(patience) && !ends_unreported) {
        return std::nullopt;
    }
    detection detected;
    const auto [samples, count] = stretch(index_at(from, -before), d_search_from);
    detected.level = measure_level(samples, count);
    d_quiet_from = d_search_from;
    return detected;
}

std::optional<synchronizer::candidate> synchronizer::try_header(double centre, bool mirrored)
{
    candidate found{d_candidate->origin, std::nullopt, mirrored, centre};
    load(found.origin, payload_start, centre, mirrored);
    const auto frequency = preamble_frequency(d_signal);
    if (!frequency) {
        return std::nullopt;
    }
    load(found.origin, payload_start, centre + *frequency, mirrored);
    found.start = acquire(d_signal);
    found.shift = centre + *frequency + found.start->frequency;
    return found;
}

// The preamble is real, so it looks the same with I and Q swapped. The header's CRC tells.
std::optional<detection> synchronizer::read_header()
{
    auto best = try_header(d_centre, false);
    const auto try_mirrored = [&](double centre) {
        if (best && best->start->header) {
            return;
        }
        const auto other = try_header(centre, true);
        if (other && (other->start->header || (best && other->start->noise < best->start->noise))) {
            best = other;
        }
    };
    if (best) {
        try_mirrored(-d_centre);
    }
    if (d_centre != 0) {
        try_mirrored(d_centre);
    }
    if (!best) {
        resume_search(0.5);
        return std::nullopt;
    }

    auto& found = *(d_candidate = best);
    const auto& header = found.start->header;
    if (header && header->version == format_version) {
        found.length = static_cast<double>(frame_symbols(header->payload_symbols));
        return std::nullopt;
    }

    auto detected =
        describe(header ? detection::kind::other_version : detection::kind::unreadable_header);
    d_quiet_from = index_at(found.origin, payload_start);
    resume_search(preamble_symbols / 2.0);
    return detected;
}

std::optional<detection> synchronizer::read_payload()
{
    auto& found = *d_candidate;
    auto known = training_symbols(*found.start->header);
    load(found.origin, found.length, found.shift, found.mirrored);
    const auto clock = fit_clock(d_signal, known, found.start->clock);

    // A slow transmitter's frame ends later than its nominal length.
    const double last_time = clock.time_of(static_cast<double>(known.back().position));
    if (last_time > found.length + 2) {
        found.length = last_time + 1;
        return std::nullopt;
    }

    const bool tail_found = has_tail(d_signal, known, clock);
    auto detected = describe(detection::kind::frame);
    detected.drift = clock.drift;
    detected.capture = {d_signal.release(), std::move(known), clock, found.shift, tail_found};

    // If samples were dropped, the next preamble lies inside what was taken for this frame.
    const double tail = last_time - tail_pilots * pilot_period;
    d_quiet_from = index_at(found.origin, last_time);
    resume_search(std::max<double>(tail_found ? tail : 0, preamble_symbols));
    return detected;
}

detection synchronizer::describe(detection::kind what) const
{
    const auto& found = *d_candidate;
    detection detected;
    detected.what = what;
    const auto [samples, count] =
        stretch(index_at(found.origin, 0), index_at(found.origin, found.length));
    detected.level = measure_level(samples, count);
    detected.snr_db = snr_db_of(found.start->noise);
    detected.frequency = (found.shift - found.centre) / (2 * pi);
    detected.mirrored = found.mirrored && found.start->header;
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
    return d_finished || index_at(origin, symbols + after) <= end();
}

std::pair<const sample*, size_t> synchronizer::stretch(int64_t from, int64_t to) const
{
    from = std::clamp(from, d_first, end());
    to = std::clamp(to, from, end());
    return {d_buffer.data() + (from - d_first), static_cast<size_t>(to - from)};
}

void synchronizer::load(double origin, double symbols, double shift, bool mirrored)
{
    const int64_t from = std::max(index_at(origin, -before), d_first);
    const auto [samples, count] = stretch(from, index_at(origin, symbols + after));
    d_signal.load(samples, count, origin - static_cast<double>(from), shift, mirrored);
}

} // namespace gr::voronoi::modem
