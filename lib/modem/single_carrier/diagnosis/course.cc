// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/diagnosis/course.h"

#include "modem/dsp/statistics.h"

#include <array>

namespace gr::voronoi::modem {
namespace {

constexpr size_t window = 8; // pilots
// A steady signal's power seems to move by 1.3 dB.
constexpr double least_fade_db = 1.8;

// For each pilot but the last, in the units of the frame's `powers`. Errors are against the line
// between its two neighbours, so they depend on no tracking that the fault may have misled.
struct pilot_track {
    std::vector<size_t> position;
    std::vector<double> power;
    std::vector<double> error;
    std::vector<double> magnitude_error; // the same for noise, and 0 for an error of phase
    std::vector<double> level;           // the power of the symbols around it

    explicit pilot_track(const recovered_frame& frame)
    {
        const auto& known = frame.known.known;
        const auto gain_at = [&](size_t i) {
            const double phase =
                frame.track.carrier.phase_at(static_cast<double>(known[i].position));
            return product(frame.seen.values[i], std::conj(known[i].value)) *
                   sample(std::polar(1.0, -phase));
        };
        const size_t reach = std::max<size_t>(frame.layout.pilot_period / cell_symbols / 2, 1);
        sample before = gain_at(head_symbols - 1);
        sample now = known.size() > head_symbols ? gain_at(head_symbols) : 0;
        for (size_t i = head_symbols; i + 1 < known.size(); ++i) {
            const sample after = gain_at(i + 1);
            const size_t cell = (known[i].position + 1) / cell_symbols;
            position.push_back(known[i].position);
            power.push_back(std::norm(now));
            error.push_back(std::norm(now - (before + after) / 2.0F) / 1.5);
            magnitude_error.push_back(
                std::pow(std::sqrt(std::norm(now)) -
                             (std::sqrt(std::norm(before)) + std::sqrt(std::norm(after))) / 2,
                         2) /
                0.75);
            level.push_back(mean_of(frame.powers, cell - reach, cell + reach));
            before = now;
            now = after;
        }
    }

    size_t size() const { return position.size(); }
};

std::vector<double> window_means(const std::vector<double>& values)
{
    std::vector<double> means;
    for (size_t first = 0; first + window <= values.size(); first += window) {
        means.push_back(mean_of(values, first, first + window));
    }
    return means;
}

// The share of the frame after which a steady signal is gone within a few dozen symbols.
std::optional<double> sudden_silence(const recovered_frame& frame, double signal, double noise)
{
    const auto& powers = frame.powers;
    const double usual = signal + noise;
    for (size_t cell = head_symbols / cell_symbols; cell < powers.size(); ++cell) {
        if (powers[cell] > 0.35 * usual &&
            (cell + 4 > powers.size() || mean_of(powers, cell, cell + 4) > 0.6 * usual)) {
            continue;
        }
        const float least =
            *std::min_element(&powers[cell], powers.data() + std::min(cell + 5, powers.size()));
        const bool is_silent = least < std::min(1.5 * noise + 0.02 * signal, 0.4 * signal) &&
                               mean_of(powers, cell - 8, cell) > 0.75 * usual;
        return is_silent
                   ? std::optional(static_cast<double>(cell) / static_cast<double>(powers.size()))
                   : std::nullopt;
    }
    return std::nullopt;
}

// Whether the pilots' power follows that of the symbols around them, and their error does not.
bool level_moves(const pilot_track& pilots)
{
    constexpr double least_variance = 0.012;
    const double mean = mean_of(pilots.level);
    const auto count = static_cast<double>(pilots.size());
    const double mean_signal = mean_of(pilots.power) - mean_of(pilots.error);
    double with_signal = 0;
    double scatter = 0;
    double with_error = 0;
    for (size_t i = 0; i < pilots.size(); ++i) {
        const double term =
            (pilots.level[i] - mean) * (pilots.power[i] - pilots.error[i] - mean_signal) / count;
        with_signal += term;
        scatter += term * term;
        with_error += (pilots.level[i] - mean) * pilots.error[i] / count;
    }
    return with_signal >
           std::max({least_variance * mean * mean, 1.5 * with_error, 3 * std::sqrt(scatter)});
}

// The likeliest stretches in which the errors are far above `quiet`, by Viterbi's algorithm.
std::vector<bool> spoilt_stretches(const std::vector<double>& errors, double quiet)
{
    constexpr double ratio = 4;
    constexpr double change_cost = 8; // nats
    constexpr double most_evidence = 12;
    std::vector<std::array<bool, 2>> came_from(errors.size());
    double lead = -change_cost / 2; // of the spoilt state
    for (size_t i = 0; i < errors.size(); ++i) {
        came_from[i] = {lead > change_cost, lead > -change_cost};
        lead = std::clamp(lead, -change_cost, change_cost) +
               std::min(errors[i] / quiet * (1 - 1 / ratio) - std::log(ratio), most_evidence);
    }
    std::vector<bool> is_spoilt(errors.size());
    bool state = lead > change_cost / 2;
    for (size_t i = errors.size(); i-- > 0;) {
        is_spoilt[i] = state;
        state = came_from[i][state ? 1 : 0];
    }
    return is_spoilt;
}

// The share of the pilots' error that a wrong sampling instant explains, window by window.
double timing_share(const recovered_frame& frame)
{
    double explained = 0;
    double total = 1e-20;
    for (size_t first = head_symbols; first + window <= frame.errors.size(); first += window) {
        double match = 0;
        double steepness = 1e-20;
        double error = 1e-20;
        for (size_t i = first; i < first + window; ++i) {
            const sample slope = product(frame.seen.slopes[i], frame.track.held_out[anchor_of(i)]);
            match += product(frame.errors[i], std::conj(slope)).real();
            steepness += std::norm(slope);
            error += std::norm(frame.errors[i]);
        }
        const double weight = std::min(error, double{window});
        explained += weight * match * match / steepness / error;
        total += weight;
    }
    return explained / total;
}

size_t count_spikes(const recovered_frame& frame, double noise)
{
    constexpr double highest_point = 3.2;
    const auto limit = static_cast<float>(std::pow(highest_point + 3.5 * std::sqrt(noise), 2));
    return std::count_if(frame.symbols.begin(), frame.symbols.end(),
                         [=](sample value) { return std::norm(value) > limit; });
}

// Sorts what spoils some of the pilots into a break and bursts.
void examine_stretches(const recovered_frame& frame,
                       const pilot_track& pilots,
                       const std::vector<double>& errors,
                       double quiet,
                       double signal,
                       course& seen)
{
    const auto is_spoilt = spoilt_stretches(errors, quiet);
    std::vector<double> spoilt_errors;
    std::vector<double> levels[2];
    for (size_t i = 0; i < pilots.size(); ++i) {
        levels[is_spoilt[i] ? 1 : 0].push_back(pilots.level[i]);
        if (is_spoilt[i]) {
            spoilt_errors.push_back(errors[i]);
        }
        if (is_spoilt[i] && (i == 0 || !is_spoilt[i - 1])) {
            seen.burst_starts.push_back(pilots.position[i]);
        }
    }
    if (spoilt_errors.empty()) {
        return;
    }
    const double added = (mean_of(spoilt_errors) - quiet) / signal;
    const bool has_good = levels[0].size() >= window;
    const double rise =
        (mean_of(levels[1]) -
         (has_good ? mean_of(levels[0]) : mean_of(frame.powers, 0, head_symbols / cell_symbols))) /
        signal;
    const auto variance_of = [&](const std::vector<double>& list) {
        return 1 / static_cast<double>(list.size() * frame.layout.pilot_period);
    };
    // Peak shaping gives the payload more power than the head.
    const double doubt =
        std::sqrt(variance_of(levels[1]) + (has_good ? variance_of(levels[0]) : 0.003));
    // A short burst that hits a pilot adds less to the power around it.
    const bool lasts = spoilt_errors.size() >= window * seen.burst_starts.size();
    const bool adds_no_power = added > 0.12 && rise + 2 * doubt < 0.5 * std::min(added, 1.0);
    if (lasts && (adds_no_power || timing_share(frame) > 0.45)) {
        seen.breaks_off =
            std::min(seen.breaks_off.value_or(1), static_cast<double>(seen.burst_starts[0]) /
                                                      static_cast<double>(frame.symbols.size()));
    }
    seen.burst_error = added;
    seen.burst_share =
        static_cast<double>(spoilt_errors.size()) / static_cast<double>(pilots.size());
}

} // namespace

course follow_course(const recovered_frame& frame, const head_symptoms& head)
{
    const pilot_track pilots(frame);
    course seen;
    seen.quiet_noise = head.noise;
    if (pilots.size() < window) {
        return seen;
    }
    for (size_t i = head_symbols; i < frame.errors.size(); ++i) {
        seen.error += std::min(std::norm(frame.errors[i]), worst_error) /
                      static_cast<double>(frame.errors.size() - head_symbols);
    }
    const auto errors = window_means(pilots.error);
    const auto magnitude_errors = window_means(pilots.magnitude_error);
    const double head_error =
        (head.noise + head.narrowband + head.far_echoes + head.late_q) * head.signal;
    // The lower quartile of a window's mean, raised to the mean.
    const double quiet = quantile_of(errors, 0.25) / 0.68;
    double signal = head.signal;

    if (level_moves(pilots)) {
        std::vector<double> levels;
        for (size_t cell = 0; cell + 4 <= frame.powers.size(); cell += 2) {
            levels.push_back(
                std::max(mean_of(frame.powers, cell, cell + 4) - std::min(head_error, quiet),
                         head_error / 4));
        }
        const double best = quantile_of(levels, 0.9);
        if (const double depth_db = 10 * std::log10(best / quantile_of(levels, 0.02));
            depth_db > least_fade_db) {
            signal = mean_of(levels);
            seen.best_level = best / signal;
            seen.fade_db = depth_db;
        }
    }
    seen.head_level = head.signal / signal;
    seen.quiet_noise = quiet / signal;
    seen.breaks_off = sudden_silence(frame, head.signal, head_error);
    if (seen.fade_db > 0) {
        return seen;
    }

    // Pilots that are lost altogether have magnitudes like those of noise, with an error of 0.43.
    size_t turned = 0;
    for (size_t i = 0; i < errors.size(); ++i) {
        turned +=
            errors[i] > 1.5 * magnitude_errors[i] && magnitude_errors[i] < 0.2 * signal ? 1 : 0;
    }
    const auto windows = static_cast<double>(errors.size());
    const bool is_turned = static_cast<double>(turned) > 0.3 * windows + 1.2 * std::sqrt(windows);
    if (is_turned) {
        seen.phase_noise = std::max(seen.error - mean_of(pilots.magnitude_error) / signal, 0.0);
    }
    // An error in one direction only has a longer tail.
    const double usual = is_turned ? 2 * quantile_of(magnitude_errors, 0.25) / 0.55 : quiet;
    examine_stretches(
        frame, pilots, is_turned ? pilots.magnitude_error : pilots.error,
        std::clamp(usual, std::min(head_error, 2 * usual), 3 * head_error + 0.01 * signal) +
            1e-5 * signal,
        signal, seen);
    seen.spikes = count_spikes(frame, seen.quiet_noise);
    return seen;
}

} // namespace gr::voronoi::modem
