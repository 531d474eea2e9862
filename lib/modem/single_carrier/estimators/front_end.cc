// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/front_end.h"

#include "modem/dsp/least_squares.h"

#include <utility>

namespace gr::voronoi::modem {
namespace {

// The gain and the faults are fitted in turn. Each turn leaves about a fifth of their mutual error,
// so another is needed only after one that left less than this share of the pilots' error.
constexpr int most_turns = 4;
constexpr double settled_share = 0.8;

// What a fault must explain, in symbols' worth of noise.
constexpr double constant_threshold = 6;
constexpr double head_threshold = 5;
constexpr double tone_threshold = 16;

constexpr double tone_range = 0.004;
constexpr size_t most_tones = 4;

} // namespace

front_end::front_end(const training& frame,
                     readings seen,
                     const std::vector<sample>& mirror,
                     const std::vector<double>& tones,
                     sweep carrier,
                     symbol_clock clock)
    : d_carrier(carrier), d_clock(clock), d_dc_shape(tone_at(frame, -carrier.frequency)),
      d_cleaned(seen.values), d_track(track_gain(frame, d_cleaned))
{
    double error = INFINITY;
    for (int turn = 0; turn < most_turns && d_track.error < settled_share * error; ++turn) {
        error = d_track.error;
        fit_constants(frame, mirror);
        clean(frame, seen, mirror);
        // A weak tone may show only once the gain has been found without the strong ones.
        for (const double frequency : tones) {
            if (look_for_tone(frame, frequency)) {
                clean(frame, seen, mirror);
            }
        }
        for (steady_tone& tone : d_tones) {
            follow(frame, tone);
            clean(frame, seen, mirror);
        }
        const symbol_clock better =
            step_clock(frame, {d_cleaned, seen.slopes}, d_track.held_out, d_clock);
        seen.move(frame.known, std::exchange(d_clock, better), better);
        clean(frame, seen, mirror);
        d_track = track_gain(frame, d_cleaned);
    }
}

// A tone that is steady at the antenna, and has this frequency at time zero once the carrier is
// off.
front_end::steady_tone front_end::tone_at(const training& frame, double frequency) const
{
    const double stretch = 1 + d_clock.drift;
    steady_tone tone{{frequency * stretch, -d_carrier.chirp * stretch * stretch}, {}, {}, {}};
    tone.at_known.resize(frame.known.size(), 1);
    mix(tone.at_known.data(), head_symbols, tone.carrier, 0, 1, tone.at_known.data());
    for (size_t i = head_symbols; i < frame.known.size(); ++i) {
        tone.at_known[i] =
            phasor_at(tone.carrier.phase_at(static_cast<double>(frame.known[i].position)));
    }
    tone.held_out.resize(anchor_of(frame.known.size()));
    return tone;
}

void front_end::clean(const training& frame,
                      const readings& seen,
                      const std::vector<sample>& mirror)
{
    const size_t count = d_cleaned.size();
    d_cleaned = seen.values;
    add_scaled(d_dc_shape.at_known.data(), count, -d_dc, d_cleaned.data());
    add_scaled(mirror.data(), mirror.size(), -d_mirror, d_cleaned.data());
    if (d_image == sample() && d_leak == sample() && d_tones.empty()) {
        return;
    }
    for (size_t i = 0; i < count; ++i) {
        const sample& correction = d_track.held_out[anchor_of(i)];
        const sample transmitted = product(d_image, std::conj(frame.known[i].value)) + d_leak;
        d_cleaned[i] -=
            product(transmitted, std::conj(correction)) / (std::norm(correction) + 1e-12F);
        for (const steady_tone& tone : d_tones) {
            d_cleaned[i] -= product(tone.held_out[anchor_of(i)], tone.at_known[i]);
        }
    }
}

void front_end::fit_constants(const training& frame, const std::vector<sample>& mirror)
{
    // In the receiver's units, so that a fade does not outweigh the rest.
    const size_t count = d_cleaned.size();
    least_squares::column errors(count);
    std::vector<std::pair<sample*, least_squares::column>> faults{{&d_dc, errors},
                                                                  {&d_leak, errors}};
    if (!mirror.empty()) {
        faults.insert(faults.end(), {{&d_image, errors}, {&d_mirror, errors}});
    }
    for (size_t i = 0; i < count; ++i) {
        const sample& correction = d_track.held_out[anchor_of(i)];
        const float weight = std::sqrt(frame.trust[anchor_of(i)] / (norm_of(correction) + 1e-12F));
        errors[i] = (product(d_cleaned[i], correction) - frame.known[i].value) * weight;
        faults[0].second[i] = product(d_dc_shape.at_known[i], correction) * weight;
        faults[1].second[i] = weight;
        if (!mirror.empty()) {
            faults[2].second[i] = std::conj(frame.known[i].value) * weight;
            faults[3].second[i] = product(mirror[i], correction) * weight;
        }
    }
    least_squares fit(std::move(errors));
    // Those already found are refined, and then the strongest of the others is taken while it
    // counts.
    const auto score = [&](const auto& fault) {
        return *fault.first != sample()
                   ? INFINITY
                   : fit.gain_from(fault.second) / (fit.residual_power() + 1e-30);
    };
    std::vector<sample*> fitted;
    while (!faults.empty()) {
        std::vector<double> scores(faults.size());
        std::transform(faults.begin(), faults.end(), scores.begin(), score);
        const auto best = std::max_element(scores.begin(), scores.end());
        if (!(*best > constant_threshold)) {
            break;
        }
        const auto fault = faults.begin() + (best - scores.begin());
        fit.add(std::move(fault->second));
        fitted.push_back(fault->first);
        faults.erase(fault);
    }
    const auto changes = fit.coefficients();
    for (size_t i = 0; i < fitted.size(); ++i) {
        *fitted[i] += changes[i];
    }
}

// The tone's amplitude as each anchor shows it.
anchors front_end::observe(const training& frame, const steady_tone& tone) const
{
    std::vector<sample> values(d_cleaned.size());
    for (size_t i = 0; i < values.size(); ++i) {
        const sample correction = d_track.held_out[anchor_of(i)];
        const sample rest = d_cleaned[i] - product(frame.known[i].value, std::conj(correction)) /
                                               (std::norm(correction) + 1e-12F);
        values[i] = product(rest, std::conj(tone.at_known[i])) + tone.held_out[anchor_of(i)];
    }
    return anchors_of(frame.known, values, frame.trust);
}

bool front_end::look_for_tone(const training& frame, double frequency)
{
    // The head gave the frequency at its middle.
    frequency += d_carrier.chirp * head_length / 2;
    const auto is_near = [&](const steady_tone& other) {
        return std::abs(other.carrier.frequency - frequency) < 2 * tone_range;
    };
    if (d_tones.size() == most_tones || std::any_of(d_tones.begin(), d_tones.end(), is_near)) {
        return false;
    }
    const anchors seen = observe(frame, tone_at(frame, frequency));
    // If it has left the head it was the leak or DC, and the pilots could only show another's
    // alias.
    const anchors head(seen.data(), seen.data() + head_anchors);
    const double in_head =
        std::norm(strongest_tone(head, 0, tone_range, 1).gain) * static_cast<double>(head.size());
    double scatter = 0;
    for (const anchor& point : head) {
        scatter += std::norm(point.value) / static_cast<double>(head.size());
    }
    if (!(in_head > head_threshold * scatter)) {
        return false;
    }
    const double resolution = 1 / seen.back().position;
    const int steps = std::clamp(static_cast<int>(tone_range / resolution / 2), 4, 1024);
    const tone rough = strongest_tone(seen, 0, tone_range, steps);
    const tone fine = strongest_tone(seen, rough.frequency, tone_range / steps, 32);

    steady_tone found = tone_at(frame, frequency + fine.frequency / (1 + d_clock.drift));
    const anchors amplitudes = observe(frame, found);
    double energy = 0;
    for (const anchor& point : amplitudes) {
        energy += point.weight * std::norm(point.value);
    }
    const double left = smooth_best(amplitudes, error_in::value).error;
    if (energy - left > tone_threshold * left / static_cast<double>(amplitudes.size())) {
        follow(frame, found);
        d_tones.push_back(std::move(found));
        return true;
    }
    return false;
}

void front_end::follow(const training& frame, steady_tone& tone) const
{
    tone.amplitude = observe(frame, tone);
    smoothed amplitudes = smooth_best(tone.amplitude, error_in::value);
    for (size_t i = 0; i < tone.amplitude.size(); ++i) {
        tone.amplitude[i].value = amplitudes.all[i];
    }
    tone.held_out = std::move(amplitudes.held_out);
}

void front_end::remove_received(std::vector<sample>& symbols) const
{
    std::vector<sample> values;
    const auto subtract = [&](const anchors& amplitude, sweep carrier) {
        values.resize(symbols.size());
        interpolate(amplitude, {}, values.size(),
                    [&](size_t position, size_t count, sample first, sample slope) {
                        for (int i = 0; i < static_cast<int>(count); ++i) {
                            values[position + i] = first + slope * static_cast<float>(i);
                        }
                    });
        mix(values.data(), values.size(), carrier, 0, 1, values.data());
        add_scaled(values.data(), values.size(), -1, symbols.data());
    };
    if (d_dc != sample()) {
        subtract({{0, d_dc, 1}}, d_dc_shape.carrier);
    }
    for (const steady_tone& tone : d_tones) {
        subtract(tone.amplitude, tone.carrier);
    }
}

void front_end::remove_transmitted(std::vector<sample>& symbols) const
{
    if (d_image == sample() && d_leak == sample()) {
        return;
    }
    const sample image = d_image;
    const sample leak = d_leak;
    const float scale = 1 / std::max(1 - std::norm(image), 0.25F);
    for (sample& symbol : symbols) {
        symbol = (symbol - leak - product(image, std::conj(symbol - leak))) * scale;
    }
}

} // namespace gr::voronoi::modem
