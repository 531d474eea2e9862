// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/symbol_clock.h"

#include "modem/dsp/spectrum.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

constexpr double slope_step = 1.0 / 16; // symbols
constexpr double likely_drift = 1e-4;   // steadies the fit while the span is short
constexpr double max_offset_step = 0.5; // a longer one would end nearer to another symbol

// With more noise than this times the pilot period, the first pilots tell too little for each
// doubling to stay within reach. The drift is then searched for, on so many pilots.
constexpr double most_noise_for_doubling = 2;
constexpr size_t searched_pilots = 96;
constexpr size_t coherent_pilots = 32;
constexpr size_t least_searched_span = 2048;
constexpr double searched_drift = 4e-4;

// The gain here is a mean of this many pilots on each side, which tolerates a rough frequency.
constexpr double rough_pilots = 3;

// A stretch of pilots loses trust when its error is this many times the head's, and this much more,
// which is what the rough gain and a clock that is still being found may add.
constexpr size_t trust_window = 16;
constexpr double trusted_factor = 2.5;
constexpr double trusted_excess = 0.02;

std::vector<float> trust_from(const std::vector<sample>& errors, double head_noise)
{
    std::vector<float> trust(head_anchors, 1);
    const double limit = trusted_factor * head_noise + trusted_excess;
    for (size_t first = head_symbols; first < errors.size(); first += trust_window) {
        const size_t end = std::min(first + trust_window, errors.size());
        const size_t start = std::max(end - trust_window, head_symbols);
        double error = 1e-20;
        for (size_t i = start; i < end; ++i) {
            error += std::min(std::norm(errors[i]), worst_error) / static_cast<double>(end - start);
        }
        trust.resize(anchor_of(end), static_cast<float>(std::min(1.0, std::pow(limit / error, 2))));
    }
    return trust;
}

// The drift at which the first `count` known symbols' pilots agree best with their neighbours.
symbol_clock
search_drift(const matched_filter& signal, const training& frame, size_t count, symbol_clock clock)
{
    const double pivot = head_length / 2;
    const double step = 0.125 / static_cast<double>(frame.known[count - 1].position);
    const int steps = static_cast<int>(searched_drift / step) + 1;
    symbol_clock best = clock;
    float most = 0;
    for (int k = -steps; k <= steps; ++k) {
        const symbol_clock trial{clock.time_of(pivot) - pivot * (1 + k * step), k * step};
        const anchors gains = observed_gains(frame, values_at(signal, frame.known, count, trial));
        sample sum;
        float agreement = 0;
        for (size_t i = head_anchors + 1; i < gains.size(); ++i) {
            sum += product(gains[i].value, std::conj(gains[i - 1].value));
            // Over a longer run, a chirp would turn the steps against each other.
            if ((gains.size() - 1 - i) % coherent_pilots == 0) {
                agreement += std::abs(std::exchange(sum, {}));
            }
        }
        if (agreement > most) {
            most = agreement;
            best = trial;
        }
    }
    return best;
}

clock_fit refine(const matched_filter& signal, training& frame, size_t count, symbol_clock clock)
{
    const readings seen = read_known(signal, frame.known, count, clock);
    anchors gains = observed_gains(frame, seen.values);
    const sweep carrier = coarse_sweep(gains, frame.pilot_period);
    rotate(gains, -carrier);
    for (size_t i = head_anchors; i < gains.size(); ++i) {
        gains[i].weight = 1;
    }
    auto held_out =
        smooth(gains, 1 / (rough_pilots * rough_pilots * static_cast<double>(frame.pilot_period)))
            .held_out;
    for (size_t i = 0; i < gains.size(); ++i) {
        held_out[i] =
            product(std::conj(held_out[i]), phasor_at(-carrier.phase_at(gains[i].position))) /
            (std::norm(held_out[i]) + 1e-6F);
    }

    const auto errors = errors_of(frame, seen.values, held_out);
    const size_t head = std::min(count, head_symbols);
    frame.noise = energy_of(errors.data(), head) / static_cast<double>(head);
    frame.trust = trust_from(errors, frame.noise);
    return {step_clock(frame, seen, held_out, clock), carrier};
}

// So close that a further step would change nothing.
bool are_close(symbol_clock one, symbol_clock other, const training& frame)
{
    constexpr double close = 0.003; // symbols
    const auto end = static_cast<double>(frame.known.back().position);
    return std::max(std::abs(one.offset - other.offset),
                    std::abs(one.time_of(end) - other.time_of(end))) < close;
}

} // namespace

void readings::move(const std::vector<known_symbol>& known, symbol_clock from, symbol_clock to)
{
    for (size_t i = 0; i < values.size(); ++i) {
        const auto position = static_cast<double>(known[i].position);
        values[i] += slopes[i] * static_cast<float>(to.time_of(position) - from.time_of(position));
    }
}

std::vector<sample> values_at(const matched_filter& signal,
                              const std::vector<known_symbol>& known,
                              size_t count,
                              symbol_clock clock)
{
    std::vector<sample> values(count);
    // Those that are evenly spaced are read together.
    for (size_t first = 0, end = 1; first < count; first = end++) {
        const size_t spacing = known[std::min(end, count - 1)].position - known[first].position;
        while (end < count && known[end].position == known[end - 1].position + spacing) {
            ++end;
        }
        signal.along(clock.time_of(static_cast<double>(known[first].position)),
                     static_cast<double>(spacing) * (1 + clock.drift), end - first, &values[first]);
    }
    return values;
}

readings read_known(const matched_filter& signal,
                    const std::vector<known_symbol>& known,
                    size_t count,
                    symbol_clock clock)
{
    const auto shifted = [&](double shift) {
        return values_at(signal, known, count, {clock.offset + shift, clock.drift});
    };
    readings seen{shifted(0), shifted(slope_step)};
    const auto earlier = shifted(-slope_step);
    for (size_t i = 0; i < count; ++i) {
        seen.slopes[i] = (seen.slopes[i] - earlier[i]) * static_cast<float>(0.5 / slope_step);
    }
    return seen;
}

symbol_clock step_clock(const training& frame,
                        const readings& seen,
                        const std::vector<sample>& held_out,
                        symbol_clock clock)
{
    const size_t head = std::min(seen.values.size(), head_symbols);
    const auto errors = errors_of(frame, {seen.values.data(), seen.values.data() + head}, held_out);
    const double noise = energy_of(errors.data(), head) / static_cast<double>(head);

    // The normal equations of: error = slope * (offset + drift * position).
    const double prior = noise / (2 * likely_drift * likely_drift);
    const auto shrink = static_cast<float>(1 / (1 + noise));
    double weight = 0;
    double first_moment = 0;
    double second_moment = prior;
    double offset_gradient = 0;
    double drift_gradient = -prior * clock.drift;
    for (size_t first = 0, count = 0; first < seen.values.size(); first += count) {
        count = first < head_symbols ? head_group : 1;
        const sample correction = held_out[anchor_of(first)];
        float timing_error = 0;
        float steepness = 0;
        for (size_t i = first; i < first + count; ++i) {
            const sample slope = product(seen.slopes[i], correction);
            // Shrunk, so that in much noise the step leans on the known symbol and not on its
            // neighbours.
            const sample error =
                frame.known[i].value - product(seen.values[i], correction) * shrink;
            // A gain near zero makes both huge, and they then count as the worst error does.
            const float share = worst_error / std::max(norm_of(error), worst_error);
            timing_error += share * product(error, std::conj(slope)).real();
            // Noise and echoes add to a measured slope, but not to the error's curvature.
            steepness += share * norm_of(slope) * shrink;
        }
        const double trust = frame.trust[anchor_of(first)];
        const double position =
            static_cast<double>(2 * frame.known[first].position + count - 1) / 2;
        weight += trust * steepness;
        first_moment += trust * steepness * position;
        second_moment += trust * steepness * position * position;
        offset_gradient += trust * timing_error;
        drift_gradient += trust * timing_error * position;
    }
    const double determinant = weight * second_moment - first_moment * first_moment;
    const double offset_step =
        (offset_gradient * second_moment - drift_gradient * first_moment) / determinant;
    const double drift_step =
        (drift_gradient * weight - offset_gradient * first_moment) / determinant;
    if (!std::isfinite(offset_step) || !std::isfinite(drift_step)) {
        return clock;
    }
    return {clock.offset + std::clamp(offset_step, -max_offset_step, max_offset_step),
            std::clamp(clock.drift + drift_step, -max_drift, max_drift)};
}

double fit_timing(const matched_filter& signal, training& preamble)
{
    constexpr int steps = 3;
    symbol_clock clock;
    for (int step = 0; step < steps; ++step) {
        const symbol_clock better = refine(signal, preamble, preamble.known.size(), clock).clock;
        if (are_close(std::exchange(clock, better), better, preamble)) {
            break;
        }
    }
    return clock.offset;
}

clock_fit fit_clock(const matched_filter& signal, training& frame, symbol_clock clock)
{
    const size_t count = frame.known.size();
    size_t reached = head_symbols;
    clock = refine(signal, frame, reached, clock).clock;
    size_t span = 2 * head_symbols;
    const size_t searched =
        std::min(count, head_symbols + std::max(searched_pilots,
                                                2 * least_searched_span / frame.pilot_period));
    const bool is_noisy =
        frame.noise * static_cast<double>(frame.pilot_period) > most_noise_for_doubling;
    if (is_noisy && frame.known[searched - 1].position > least_searched_span) {
        clock = search_drift(signal, frame, searched, clock);
        clock = refine(signal, frame, searched, clock).clock;
        span = frame.known[searched - 1].position;
    }
    for (; reached < count; span += is_noisy ? span / 2 : span) {
        while (reached < count && frame.known[reached].position < span) {
            ++reached;
        }
        const clock_fit fit = refine(signal, frame, reached, clock);
        if (reached == count && are_close(fit.clock, clock, frame)) {
            return fit;
        }
        clock = fit.clock;
    }
    return refine(signal, frame, count, clock);
}

} // namespace gr::voronoi::modem
