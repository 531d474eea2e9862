// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/synchronizer.h"

#include "modem/dsp/huge_pages.h"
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

// A pulse of eight taps saves most of the search's work for 0.05 dB, but lets a neighbour in. So it
// serves only where the samples have little room for one, and a rough look shows none.
constexpr size_t short_reach = 4; // samples
constexpr double most_sps_for_short_reach = 2.6;

filter_bank short_pulses(double sps, pulse_shape pulse)
{
    constexpr size_t phases = 32;
    return {phases, 2 * short_reach, [=](size_t phase, size_t tap) {
                const double centre = short_reach - 1 + (static_cast<double>(phase) + 0.5) / phases;
                return pulse.at((static_cast<double>(tap) - centre) / sps) / sps;
            }};
}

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

synchronizer::synchronizer(const sample_history& input,
                           double sps,
                           double shift,
                           carrier_format format)
    : d_input(input), d_sps(sps), d_before(static_cast<double>(format.guard_symbols)),
      d_after(d_before - 3), d_centre(2 * pi * shift), d_bands(bands_around(d_centre)),
      d_blank(sps, format.pulse), d_signal(d_blank),
      d_short_pulses(short_pulses(sps, format.pulse)), d_points(search_points),
      d_search_from(-samples_in(head_start))
{
    if (d_after <= static_cast<double>(format.pulse.reach)) {
        refuse("a guard of ", format.guard_symbols, " symbols does not hold the pulse's tail");
    }
}

bool synchronizer::step(std::optional<finding>& found)
{
    if (d_candidate) {
        if (!has(d_candidate->origin, d_candidate->length)) {
            return false;
        }
        found = d_candidate->start ? capture() : read_header();
        return true;
    }
    if (d_input.has_ended() && d_search_from >= d_input.end()) {
        go_back();
    }
    if (d_search_from >= d_input.end() ||
        !has(static_cast<double>(d_search_from), search_symbols + preamble_symbols)) {
        return false;
    }
    search();
    return true;
}

int64_t synchronizer::position() const
{
    return d_candidate ? index_at(d_candidate->origin, 0) : d_search_from;
}

// A candidate never lies before the place that it was searched from.
int64_t synchronizer::needed_from() const
{
    const int64_t from = d_doubt ? std::min(d_search_from, d_doubt->back_to) : d_search_from;
    return index_at(static_cast<double>(from), -d_before);
}

void synchronizer::pass_over(int64_t until)
{
    if (!d_candidate && until > d_search_from) {
        d_search_from = until;
        d_doubt.reset();
    }
}

void synchronizer::search()
{
    const auto from = static_cast<double>(d_search_from);
    auto [samples, origin] = copy(from, search_symbols + preamble_symbols);
    normalize(samples);
    const bool is_alone =
        d_sps < most_sps_for_short_reach && !outer_band_is_stronger(samples, d_centre / d_sps);
    std::optional<candidate> best[2]; // around the centre, and where swapped samples would have it
    double strongest[2] = {};
    for (const double band : d_bands) {
        const size_t side = std::abs(band - d_centre) > most_offset ? 1 : 0;
        if (is_alone) {
            d_turned.resize(samples.size());
            turn(samples.data(), samples.size(), 0, -band / d_sps, d_turned.data());
            d_short_pulses.run(d_turned, origin + 1 - short_reach, d_sps / 2, search_points,
                               d_points.data());
        } else {
            d_signal.load(samples, origin, {band, 0});
            d_signal.along(0, 0.5, search_points, d_points.data());
        }
        if (const auto match = find_preamble(d_points.data());
            match && match->strength > strongest[side]) {
            strongest[side] = match->strength;
            best[side] = candidate{from + match->time * d_sps, band + match->frequency,
                                   std::nullopt, head_length};
        }
    }
    d_candidate = best[0] ? best[0] : best[1];
    d_alternative = best[0] ? best[1] : std::nullopt;
    if (d_candidate && d_doubt && d_candidate->origin > static_cast<double>(d_doubt->latest)) {
        d_candidate.reset();
    }
    if (d_candidate) {
        return;
    }

    d_search_from += samples_in(search_symbols);
    if (d_doubt && d_search_from > d_doubt->latest) {
        go_back();
    }
}

std::optional<finding> synchronizer::read_header()
{
    candidate& found = *d_candidate;
    auto [samples, origin] = copy(found.origin, head_length);
    normalize(samples);
    found.start = acquire(d_signal, samples, origin, found.frequency);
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

    const auto& header = found.start->header;
    if (header && is_readable(header->version)) {
        found.length = static_cast<double>(layout_of(*header).length());
        return std::nullopt;
    }
    auto detected = describe(
        header ? detection::kind::other_version : detection::kind::unreadable_header, head_length);
    detected.capture = captured({d_blank, std::move(samples), origin, *found.start});
    resume_search(preamble_symbols / 2.0);
    return detected;
}

std::optional<finding> synchronizer::capture()
{
    candidate& found = *d_candidate;
    const auto nominal = static_cast<double>(layout_of(*found.start->header).length());
    if (!found.is_late && !falls_silent(found.origin, nominal)) {
        found.is_late = true;
        found.length += slack_of(nominal);
        return std::nullopt;
    }

    auto detected = describe(detection::kind::frame, nominal + d_before);
    auto [samples, origin] = copy(found.origin, found.length);
    detected.capture = captured({d_blank, std::move(samples), origin, *found.start});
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
        const auto [samples, count, first] =
            d_input.between(index_at(origin, from), index_at(origin, to));
        std::complex<double> sum;
        double energy = 0;
        for (size_t i = 0; i < count; ++i) {
            sum += samples[i];
            energy += std::norm(std::complex<double>(samples[i]));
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

finding synchronizer::describe(detection::kind what, double symbols) const
{
    const auto& found = *d_candidate;
    finding detected;
    detected.what = what;
    detected.first = position();
    detected.end = index_at(found.origin, symbols);
    const auto [samples, count, first] =
        d_input.between(position(), index_at(found.origin, found.length));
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
    return d_input.reaches(index_at(origin, symbols + d_after));
}

std::pair<std::vector<sample>, double> synchronizer::copy(double origin, double symbols) const
{
    const auto [samples, count, from] =
        d_input.between(index_at(origin, -d_before), index_at(origin, symbols + d_after));
    std::vector<sample> own;
    reserve_frame(own, count);
    own.assign(samples, samples + count);
    return {std::move(own), origin - static_cast<double>(from)};
}

} // namespace gr::voronoi::modem
