// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/block_refiner.h"

namespace gr::voronoi::modem {
namespace {

constexpr size_t margin = 512;
constexpr size_t group = 16; // symbols to an anchor

// The grid must tell as much as this many pilots between each two, and the phase's error must be
// this share of the noise.
constexpr double least_grid_pilots = 0.5;
constexpr double least_phase_share = 0.025;

// How far from its first place a step is looked for.
constexpr size_t step_reach = 256;

constexpr int distortion_terms = 3;
// Each round brings more of the highest peaks within reach of the right point.
constexpr int distortion_rounds = 4;
constexpr int free_steps = 3;

// sin(2 pi x) / (2 pi) for |x| up to a half, nearly, and its slope. Unlike the distance to the
// nearest point, it does not jump where that point changes.
float soft_error(float x) { return x * (1 - 4 * x * x) * (1 - 2.4F * x * x); }
float soft_slope(float x) { return 1 + x * x * (-19.2F + 48 * x * x); }

} // namespace

block_refiner::block_refiner(const recovered_frame& frame,
                             size_t first,
                             size_t count,
                             double spacing,
                             frame_decoder& decoder)
    : d_frame(frame), d_first(first), d_count(count), d_spacing(spacing), d_decoder(decoder),
      d_start(std::max(frame.layout.position_of(first), margin) - margin)
{
    const size_t end =
        std::min(frame.layout.position_of(first + count) + margin, frame.symbols.size());
    d_symbols.assign(frame.symbols.data() + d_start, frame.symbols.data() + end);
    const auto& known = frame.known.known;
    auto symbol = std::partition_point(known.begin(), known.end(), [&](const known_symbol& one) {
        return one.position < d_start;
    });
    for (; symbol != known.end() && symbol->position < end; ++symbol) {
        d_known.push_back({symbol->position - d_start, symbol->value});
    }
    for (const double position : frame.track.breaks) {
        if (position > static_cast<double>(d_start) && position < static_cast<double>(end)) {
            d_breaks.push_back(position - static_cast<double>(d_start));
        }
    }

    const anchors& points = frame.track.correction;
    for (size_t from = d_start, right = 1; from < end; from += group) {
        const double middle = static_cast<double>(from) + (group - 1) / 2.0;
        while (right + 1 < points.size() && points[right].position < middle) {
            ++right;
        }
        const double share = std::clamp((middle - points[right - 1].position) /
                                            (points[right].position - points[right - 1].position),
                                        0.0, 1.0);
        d_phase.push_back(static_cast<float>((1 - share) * frame.track.phase[right - 1] +
                                             share * frame.track.phase[right]));
    }
}

bool block_refiner::grid_helps(const recovered_frame& frame, double spacing)
{
    const auto period = static_cast<double>(frame.layout.pilot_period);
    const double x = 2 * pi * pi * frame.noise / (spacing * spacing);
    return 2 * x * std::exp(-x) * period > least_grid_pilots &&
           std::sqrt(frame.track.phase_agility * period) / 4 > least_phase_share;
}

std::vector<sample> block_refiner::payload_of(const std::vector<sample>& symbols) const
{
    std::vector<sample> values(d_count);
    d_frame.layout.gather(d_first, d_count, symbols.data(), d_start, values.data());
    return values;
}

std::vector<sample> block_refiner::best_guess(const std::vector<sample>& symbols, int planes) const
{
    std::vector<sample> points = payload_of(symbols);
    d_decoder.nearest_points(points.data(), planes, points.data());
    std::vector<sample> guess = symbols;
    d_frame.layout.for_each_run(d_first, d_count, [&](size_t index, size_t position, size_t run) {
        std::copy_n(&points[index - d_first], run, &guess[position - d_start]);
    });
    for (const auto& [position, value] : d_known) {
        guess[position] = value;
    }
    return guess;
}

void block_refiner::retrack_phase(int planes)
{
    const std::vector<sample> guess = best_guess(d_symbols, planes);
    const auto period = static_cast<float>(std::ldexp(d_spacing, planes));
    // For each group, the sum of the errors across the symbols' directions, and of their powers.
    std::vector<float> across(d_phase.size());
    std::vector<float> power(d_phase.size());
    double slope = 0;
    double variance = 1e-30;
    d_frame.layout.for_each_run(d_first, d_count, [&](size_t, size_t position, size_t run) {
        float slopes = 0;
        float squares = 0;
        for (size_t i = position - d_start; i < position - d_start + run; ++i) {
            const sample rest = (d_symbols[i] - guess[i]) / period;
            const float x = std::clamp(rest.real(), -0.5F, 0.5F);
            const float y = std::clamp(rest.imag(), -0.5F, 0.5F);
            const sample error(soft_error(x), soft_error(y));
            across[i / group] += product(error, std::conj(d_symbols[i])).imag();
            power[i / group] += std::norm(d_symbols[i]);
            slopes += soft_slope(x) + soft_slope(y);
            squares += std::norm(error);
        }
        slope += slopes / static_cast<double>(2 * d_count);
        variance += squares / static_cast<double>(d_count);
    });
    if (planes == 0) {
        // Measured on one block, so faint a grid's slope would be mostly chance.
        slope = std::exp(-pi * pi * d_frame.noise / (period * period));
    }
    const auto weight =
        static_cast<float>(d_frame.noise * slope * slope / (variance * period * period));
    if (!(slope > 1e-3 && std::isfinite(weight))) {
        return;
    }

    anchors phases;
    for (size_t i = 0; i < d_phase.size(); ++i) {
        phases.push_back({static_cast<double>(i * group) + (group - 1) / 2.0,
                          across[i] * weight * period / static_cast<float>(slope),
                          power[i] * weight + 1e-12F});
    }
    for (const auto& [position, value] : d_known) {
        phases[position / group].value += product(d_symbols[position], std::conj(value)).imag();
        phases[position / group].weight += 1;
    }
    for (size_t i = 0; i < phases.size(); ++i) {
        phases[i].value = d_phase[i] + phases[i].value / phases[i].weight;
    }
    // Anchors as faint as the bare grid's cannot choose an agility, so the pilots' choice stands.
    // They must not move their own symbols either, which would make wrong points look sure.
    const auto better = planes == 0 ? smooth(phases, d_frame.track.phase_agility, d_breaks).held_out
                                    : smooth_best(phases, error_in::value, d_breaks).all;
    for (size_t i = 0; i < phases.size(); ++i) {
        phases[i].value = std::polar(1.0F, d_phase[i] - better[i].real());
        d_phase[i] = better[i].real();
    }
    undo_gain(phases, {}, d_symbols);
}

void block_refiner::move_steps(int planes)
{
    const anchors& corrections = d_frame.track.correction;
    for (size_t k = 0; k < d_breaks.size(); ++k) {
        const auto at = static_cast<size_t>(d_breaks[k]);
        const size_t first = std::max(at - std::min(at, step_reach),
                                      k > 0 ? static_cast<size_t>(d_breaks[k - 1]) + 1 : 0);
        const size_t end = std::min(at + step_reach, k + 1 < d_breaks.size()
                                                         ? static_cast<size_t>(d_breaks[k + 1]) - 1
                                                         : d_symbols.size());
        const auto right = std::partition_point(
            corrections.begin() + 1, corrections.end() - 1, [&](const anchor& point) {
                return point.position < static_cast<double>(at + d_start);
            });
        const sample ratio = right->value / (right - 1)->value;

        // Each symbol as it would be on the step's other side.
        std::vector<sample> other = d_symbols;
        for (size_t i = first; i < end; ++i) {
            other[i] = i < at ? other[i] * ratio : other[i] / ratio;
        }
        const auto guess = best_guess(d_symbols, planes);
        const auto other_guess = best_guess(other, planes);
        size_t best = at;
        double least = 0;
        const auto search = [&](size_t count, int direction) {
            double change = 0;
            for (size_t n = 0; n < count; ++n) {
                const size_t i = direction > 0 ? at + n : at - 1 - n;
                change += std::norm(other[i] - other_guess[i]) - std::norm(d_symbols[i] - guess[i]);
                if (change < least) {
                    least = change;
                    best = direction > 0 ? i + 1 : i;
                }
            }
        };
        search(end - std::min(at, end), 1);
        search(at - std::min(at, first), -1);
        std::copy(other.data() + std::min(at, best), other.data() + std::max(at, best),
                  d_symbols.data() + std::min(at, best));
        d_breaks[k] = static_cast<double>(best);
    }
}

bool block_refiner::take_off(distortion fit, const std::vector<sample>& received)
{
    if (!(std::abs(fit.gain - 1.0F) < 0.5F)) {
        return false;
    }
    for (size_t i = 0; i < received.size(); ++i) {
        d_symbols[i] = product(received[i] - fit.values[i], 1.0F / fit.gain);
    }
    d_distortion = std::move(fit);
    return d_distortion.power > 0;
}

bool block_refiner::expand_peaks()
{
    distortion fit = d_frame.pilot_distortion();
    if (!(fit.power > 0)) {
        return false;
    }
    fit.values.erase(fit.values.begin(), fit.values.begin() + static_cast<ptrdiff_t>(d_start));
    return take_off(std::move(fit), std::vector(d_symbols));
}

double block_refiner::undo_distortion(int planes, bool frees_peaks)
{
    std::vector<uint32_t> own;
    d_frame.layout.for_each_run(d_first, d_count, [&](size_t, size_t position, size_t run) {
        for (size_t i = 0; i < run; ++i) {
            own.push_back(static_cast<uint32_t>(position - d_start + i));
        }
    });
    std::vector<sample> received = d_symbols;
    for (size_t i = 0; i < received.size() && !d_distortion.values.empty(); ++i) {
        received[i] = product(received[i], d_distortion.gain) + d_distortion.values[i];
    }
    for (int round = 0; round < distortion_rounds; ++round) {
        if (!take_off(fit_distortion(received, best_guess(d_symbols, planes), own, distortion_terms,
                                     d_frame.capture.filter.pulse()),
                      received)) {
            break;
        }
        // A guess that fell short of a peak would confirm itself, so let the peaks find their
        // height.
        for (int step = 0; frees_peaks && step < free_steps && round + 1 < distortion_rounds;
             ++step) {
            d_distortion.values = d_distortion.of(d_symbols);
            take_off(d_distortion, received);
        }
    }
    return d_distortion.power;
}

} // namespace gr::voronoi::modem
