// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/frame_search.h"

#include "modem/dsp/spectrum.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

// Every frame holds a whole block.
constexpr size_t block_symbols = 256;
// The floor is a mean over so many blocks.
constexpr double floor_blocks = 16;
// A block is louder than the floor from this many standard deviations of white noise.
constexpr double rise_deviations = 4;
// A signal may hide under a neighbour, or have become the floor. So one spell of blocks in sixteen
// is searched whatever its level, and it holds the head of any usual frame.
constexpr int64_t spell_blocks = 1024;
constexpr int64_t spells = 16;
// One frame of a narrow signal may be more samples than there is memory for, so the others wait no
// longer than this for the leader.
constexpr int64_t most_lag = 1 << 22;

} // namespace

frame_search::frame_search(const std::vector<listening>& signals)
{
    if (signals.empty()) {
        refuse("a receiver needs a signal to listen for");
    }
    for (const listening& signal : signals) {
        d_detectors.push_back(signal.detector(d_input));
        d_patience.push_back(signal.samples_in(signal.form->traits().quiet_symbols));
        d_block = std::min(d_block, signal.samples_in(block_symbols));
    }
}

void frame_search::push(const sample* samples, size_t count)
{
    d_watched = std::max(d_watched, d_input.end() - most_lag);
    int64_t needed = d_watched;
    for (const auto& detector : d_detectors) {
        needed = std::min(needed, detector->needed_from());
    }
    d_input.push(samples, count, needed);
}

std::optional<finding> frame_search::next()
{
    while (d_found.empty() || !is_settled(d_found.front())) {
        if (!(follow() || watch_level() || step(d_leader))) {
            if (d_found.empty() || !d_input.has_ended()) {
                return std::nullopt;
            }
            break;
        }
    }
    finding oldest = std::move(d_found.front());
    d_found.pop_front();
    return oldest;
}

// What one detector takes for silence or a broken head may be another's frame.
bool frame_search::is_settled(const finding& found) const
{
    const auto has_passed = [&](const auto& detector) {
        return detector == d_detectors[found.signal] ||
               detector->position() > found.first + 2 * d_block;
    };
    return d_found.back().what == detection::kind::frame ||
           std::all_of(d_detectors.begin(), d_detectors.end(), has_passed);
}

bool frame_search::step(size_t signal)
{
    std::optional<finding> found;
    const bool has_worked = d_detectors[signal]->step(found);
    // The edge of a strong tone can look like the head of some signal, but has no SNR or no noise.
    if (!found || (signal != d_leader && found->what == detection::kind::unreadable_header &&
                   (found->snr_db < min_snr_db || found->snr_db > max_snr_db))) {
        return has_worked;
    }
    // Two signals may be so alike that both find one frame.
    if (signal != d_leader && d_last_frame.end > 0 &&
        std::abs(found->first - d_last_frame.first) < d_block) {
        return true;
    }
    found->signal = signal;
    const auto is_mistaken = [this](const detection& other) {
        return other.what != detection::kind::frame && other.signal != d_last_frame.signal &&
               other.first + 2 * d_block >= d_last_frame.first && other.first < d_last_frame.end;
    };
    if (found->what == detection::kind::frame) {
        // The old leader has taken this signal for the floor.
        d_floor = std::exchange(d_leader, signal) == signal ? d_floor : 0;
        const detection& figures = *found;
        d_last_frame = figures;
        d_watched = std::max(d_watched, found->end);
    }
    d_quiet_from = std::max(d_quiet_from, found->end);
    d_loudest = {};
    d_owes_report = false;
    d_found.push_back(std::move(*found));
    if (d_last_frame.what == detection::kind::frame) {
        d_found.erase(std::remove_if(d_found.begin(), d_found.end(), is_mistaken), d_found.end());
    }
    return true;
}

// They stay a block behind, since a signal that begins late in one may not show before the next.
bool frame_search::follow()
{
    for (size_t signal = 0; signal < d_detectors.size(); ++signal) {
        if (signal == d_leader) {
            continue;
        }
        frame_detector& other = *d_detectors[signal];
        if (d_last_frame.end > 0 && other.position() + 2 * d_block >= d_last_frame.first) {
            other.pass_over(d_last_frame.end);
        }
        if (other.position() >= d_awake_until) {
            other.pass_over(d_watched - d_block);
        }
        if (other.position() < std::max(d_awake_until, d_watched - d_block) && step(signal)) {
            return true;
        }
    }
    return false;
}

// Takes the next block in which the leader has found no frame.
bool frame_search::watch_level()
{
    const int64_t until = d_watched + d_block;
    const bool is_last = d_input.has_ended() && until >= d_input.end();
    if (is_last ? d_watched > d_input.end() || d_detectors[d_leader]->position() < d_input.end()
                : until > std::min(d_input.end(), d_detectors[d_leader]->position())) {
        return false;
    }
    const auto [samples, count, first] = d_input.between(std::exchange(d_watched, until), until);
    const double power = energy_of(samples, count) / static_cast<double>(d_block);
    // Under an AGC, or on FM, the level between frames tells nothing.
    if (power >= d_last_frame.level.power / 2 ||
        until / d_block / spell_blocks % spells == spells - 1 ||
        power > d_floor * (1 + rise_deviations / std::sqrt(d_block))) {
        d_awake_until = until;
    }
    d_floor += std::isfinite(power) ? (power - d_floor) / floor_blocks : 0;

    if (first >= d_quiet_from && power > 1.25 * d_loudest.power) {
        d_loudest = measure_level(samples, count);
    }
    if (until - d_quiet_from >= d_patience[d_leader] || (is_last && d_owes_report)) {
        finding& nothing = d_found.emplace_back();
        nothing.level = std::exchange(d_loudest, {});
        nothing.first = d_quiet_from = until;
        nothing.signal = d_leader;
    }
    return true;
}

} // namespace gr::voronoi::modem
