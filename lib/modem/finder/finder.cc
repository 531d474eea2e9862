// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/finder/finder.h"

#include "modem/finder/naming.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr int64_t shortest_window = 1 << 14;
constexpr int64_t longest_window = 1 << 22;
constexpr int64_t most_held = 3 * longest_window / 2 + shortest_window;
constexpr int64_t piece = 1 << 14;

// A band that lasts is tried ever more seldom, but each try looks back to the one before.
constexpr int most_windows_between_tries = 16;
constexpr double look_back_periods = 200'000;
constexpr double usual_periods = 65'536; // that a rhythm is measured on
constexpr double least_symbols = 128;

// Each window may try one band for so many samples, and save up some tries. That bounds the work
// in a crowded band to about a third of a core at the rate below, and slower samples get more.
constexpr double samples_a_try = 1e6;
constexpr double usual_rate = 2.4e6;
constexpr double most_speed_up = 16;
constexpr int64_t saved_tries = 16;

// A second peak that is farther from the best says nothing of how exact that is.
constexpr double most_doubt = 3e-3;
// What a detector tolerates, with room to spare: of the symbol rate, and in bandwidths.
constexpr double rate_tolerance = 2e-4;
double tolerated_offset(const tuning& signal)
{
    return signal.path.sends == profile::signal::ofdm ? 0.15 : 0.45;
}

band band_of(const tuning& signal) { return {signal.shift / signal.sps, 1 / signal.sps}; }

// In bandwidths, as the samples have it.
double offset_of(const detection& frame)
{
    return frame.mirrored ? -frame.frequency : frame.frequency;
}

bool has_period(const tuning& signal, const rhythm& found)
{
    const double period = symbol_period(signal);
    return std::abs(period / found.period - 1) < most_doubt &&
           period > found.shortest * (1 - rate_tolerance) &&
           period < found.longest * (1 + rate_tolerance);
}

bool is_among(const std::vector<listening>& signals, const rhythm& found)
{
    return std::any_of(signals.begin(), signals.end(), [&](const listening& signal) {
        const tuning& own = *signal.tuned;
        return has_period(own, found) &&
               band_of(own).distance_to(found.centre) * own.sps < tolerated_offset(own);
    });
}

} // namespace

finder::finder(std::vector<listening> told, std::optional<band_search> settings)
    : d_told(std::move(told)), d_settings(settings), d_signals(d_told),
      d_search(std::make_unique<frame_search>(d_signals))
{
    for (int64_t length = shortest_window; settings && length <= longest_window; length *= 4) {
        d_windows.push_back({length, length});
    }
}

void finder::push(const sample* samples, size_t count)
{
    if (d_settings) {
        d_input.push(samples, count, std::min(d_fed, held_from()));
    } else {
        d_search->push(samples, count);
    }
}

int64_t finder::held_from() const { return std::max(d_heard_until, d_input.end() - most_held); }

std::optional<finding> finder::next()
{
    for (;;) {
        auto found = d_search->next();
        if (!found) {
            const auto scans = [this](window& one) { return scan(one); };
            if (feed() || std::any_of(d_windows.begin(), d_windows.end(), scans)) {
                continue;
            }
            return std::nullopt;
        }
        found->first += d_origin;
        found->end += d_origin;
        if (d_settings && found->what == detection::kind::frame) {
            if (retunes_for(*found)) {
                continue;
            }
            const int64_t length = found->end - found->first;
            d_heard_until = found->end;
            d_rests_until = found->end + std::min(length + length / 4, longest_window);
            for (window& one : d_windows) {
                one.end = found->end + one.length;
                one.bands.clear();
            }
        }
        return found;
    }
}

bool finder::feed()
{
    const auto [samples, count, first] = d_input.between(d_fed, d_fed + piece);
    if (count > 0) {
        d_search->push(samples, count);
        d_fed += static_cast<int64_t>(count);
        return true;
    }
    if (!d_input.has_ended() || std::exchange(d_has_fed_all, true)) {
        return false;
    }
    d_search->finish();
    return true;
}

// Looks at a window if its samples have come. The last one ends with the input.
bool finder::scan(window& latest)
{
    const int64_t to = std::min(latest.end, d_input.end());
    const int64_t from = std::max(to - latest.length, held_from());
    const bool is_last = to < latest.end;
    if (!d_input.reaches(std::max(latest.end, d_rests_until)) || to <= latest.end - latest.length ||
        (latest.length > shortest_window && 4 * (to - from) <= latest.length)) {
        return false;
    }
    latest.end += is_last ? latest.length : latest.length / 2;

    const tuning& told = *d_told[0].tuned;
    const auto earlier = std::exchange(latest.bands, {});
    for (const band& seen : bands_in(d_input.between(from, to))) {
        if (!d_settings->stays_near ||
            seen.distance_to(band_of(told).centre) < (seen.width + band_of(told).width) / 2) {
            const auto same =
                std::find_if(earlier.begin(), earlier.end(),
                             [&](const known_band& other) { return other.where.is_like(seen); });
            latest.bands.push_back(same == earlier.end()
                                       ? known_band{seen}
                                       : known_band{seen, same->age + 1, same->next_try});
        }
    }
    const double speed_up = usual_rate / d_settings->sample_rate.value_or(usual_rate);
    const auto cost = std::llround(samples_a_try / std::clamp(speed_up, 1.0, most_speed_up));
    for (known_band& one : latest.bands) {
        if (latest.busy_until > to || (one.age < one.next_try && !is_last)) {
            continue;
        }
        const double periods = static_cast<double>(to - from) * one.where.width;
        latest.busy_until = std::max<int64_t>(latest.busy_until, to - saved_tries * cost) +
                            cost * (1 + static_cast<int64_t>(periods / usual_periods));
        one.next_try = one.age + std::clamp(one.age, 1, most_windows_between_tries);
        const int64_t back = from - std::llround(look_back_periods / one.where.width);
        for (const rhythm& found : rhythms_in(d_input, from, to, one.where)) {
            if (!is_among(d_signals, found) && tries(found, std::max(back, held_from()), to)) {
                return true;
            }
        }
    }
    return true;
}

// A header bears a far worse clock than a payload does, and one frame shows its rhythm more truly
// than a window that holds parts of two. So the first frame of a signal is measured.
bool finder::retunes_for(const finding& frame)
{
    if (std::exchange(d_measured, frame.signal) == frame.signal ||
        frame.first + piece < held_from()) {
        return false;
    }
    const listening& heard = signal_of(frame);
    const tuning own = *heard.tuned;
    const bool is_ofdm = own.path.sends == profile::signal::ofdm;
    const band where{heard.centre + (heard.shift + offset_of(frame)) / own.sps,
                     is_ofdm ? 0.95 / own.sps : 1 / symbol_period(own)};
    const int64_t from = std::max(frame.first, held_from());
    const int64_t back = std::max(frame.first - heard.samples_in(256), held_from());
    const int64_t to = std::min<int64_t>(
        frame.end,
        from + std::llround(std::max(usual_periods * own.sps, least_symbols * symbol_period(own))));
    for (const rhythm& found : rhythms_in(d_input, from, to, where)) {
        // OFDM's pilots can look like a single carrier.
        const double error = std::abs(found.period - symbol_period(own));
        if (error > 0.05 * found.period) {
            continue;
        }
        if (heard.was_found && is_among(d_told, found)) {
            restart(d_told, back);
            return true;
        }
        const double doubt = std::max((found.longest - found.shortest) / 8, 5e-5 * found.period);
        const bool is_right = heard.was_found ? error < doubt && found.sends == own.path.sends
                                              : has_period(own, found);
        if (!is_right && tries(found, back, frame.end)) {
            d_measured = 0;
            return true;
        }
    }
    return false;
}

bool finder::tries(const rhythm& found, int64_t from, int64_t to)
{
    std::vector<tuning> told;
    for (const listening& signal : d_told) {
        told.push_back(*signal.tuned);
    }
    for (tuning candidate : tunings_with(found, told, d_settings->sample_rate)) {
        const double least_sps = make_waveform(candidate.path, 2)->traits().least_sps;
        candidate.sps = std::clamp(candidate.sps, least_sps, tuning::most_sps);
        if (const auto frame = first_frame(listening_for(candidate), from, to)) {
            if (candidate.path.sends == profile::signal::ofdm &&
                told_serves(found, *frame, from, to)) {
                return false;
            }
            const double shift = candidate.shift + offset_of(*frame);
            candidate.shift = std::remainder(shift, candidate.sps);
            listening signal = listening_for(candidate);
            signal.was_found = true;
            auto signals = d_told;
            signals.insert(signals.begin(), signal);
            restart(signals, std::max(from + frame->first - signal.samples_in(256), from));
            return true;
        }
    }
    return false;
}

// Inserted or dropped samples feign another rhythm, but the pilots between them show the clock.
// A frame that has not ended yet is measured when it has.
bool finder::told_serves(const rhythm& found, const finding& rival, int64_t from, int64_t to) const
{
    for (const listening& signal : d_told) {
        const bool is_near = std::abs(symbol_period(*signal.tuned) / found.period - 1) < 0.05;
        const auto frame = is_near ? first_frame(signal, from, to) : std::nullopt;
        if (frame) {
            const bool goes_on = from + frame->end > to + signal.samples_in(256);
            const auto own = goes_on ? nullptr : frame->capture->recover(*frame);
            return !own || (std::abs(own->figures.drift) < 2 * rate_tolerance &&
                            own->noise() < 2 * rival.capture->recover(rival)->noise());
        }
    }
    return false;
}

void finder::restart(std::vector<listening> signals, int64_t from)
{
    d_signals = std::move(signals);
    d_search = std::make_unique<frame_search>(d_signals);
    d_origin = d_fed = from;
    d_has_fed_all = false;
    d_measured.reset();
}

// Its positions count from `from`. A frame that the end cuts short counts too.
std::optional<finding> finder::first_frame(const listening& signal, int64_t from, int64_t to) const
{
    sample_history copy;
    const auto detector = signal.detector(copy);
    std::optional<finding> found;
    while (!found || found->what != detection::kind::frame) {
        if (detector->step(found)) {
            continue;
        }
        if (copy.has_ended()) {
            return std::nullopt;
        }
        const int64_t next = from + copy.end();
        const auto [samples, count, first] = d_input.between(next, std::min(next + piece, to));
        count > 0 ? copy.push(samples, count, detector->needed_from()) : copy.finish();
    }
    return found;
}

} // namespace gr::voronoi::modem
