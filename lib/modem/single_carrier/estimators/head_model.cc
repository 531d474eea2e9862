// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/head_model.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/least_squares.h"
#include "modem/dsp/recent.h"
#include "modem/dsp/spectrum.h"

namespace gr::voronoi::modem {
namespace {

using column = least_squares::column;

// The fit is on half symbols, from inside the guard to where no echo of the payload reaches.
constexpr double reach = 10;
constexpr double first_time = -reach;
constexpr size_t head_points = 2 * (head_symbols - 6);
constexpr int most_findings = 12;

// What a finding must explain, in symbols' worth of noise. Noise passes each about once in 300
// frames, given how many places there are to look.
constexpr double path_threshold = 9.5;
constexpr double tone_threshold = 13;
constexpr double image_threshold = 6;

// Taking off the mean that a short frame's symbols have by chance leaves DC, which the front end
// always fits. Up to this many times its usual power it is not searched for as a tone.
constexpr double most_chance_dc = 5;

// This keeps the filters' own error, 52 dB down, from counting as a finding.
constexpr double least_noise = 3e-5;

// The head as the matched filter gives it.
class head_waveform
{
public:
    head_waveform(const training& frame, pulse_shape pulse) : d_pulses(pulses_of(pulse))
    {
        column symbols(head_symbols);
        for (size_t i = 0; i < head_symbols; ++i) {
            symbols[i] = frame.known[i].value;
        }
        d_pulses.filter(symbols, d_filtered);
    }

    column delayed(double delay, size_t more_points = 0) const
    {
        column values(head_points + more_points);
        d_pulses.read(d_filtered, first_time - delay, 0.5, values.size(), values.data());
        return values;
    }

    column slope(double delay) const
    {
        constexpr double step = 1.0 / 32;
        column later = delayed(delay - step);
        const column earlier = delayed(delay + step);
        for (size_t i = 0; i < head_points; ++i) {
            later[i] = (later[i] - earlier[i]) * static_cast<float>(0.5 / step);
        }
        return later;
    }

private:
    static const long_filter& pulses_of(pulse_shape pulse)
    {
        thread_local recent<pulse_shape, long_filter> made;
        return made.get(
            pulse, [=](double time) { return pulse.filtered(time); },
            static_cast<double>(pulse.reach), pulse.edge());
    }

    const long_filter& d_pulses;
    column d_filtered;
};

// Where the parabola through the largest magnitude and its two neighbours peaks.
double peak_of(const std::vector<sample>& values)
{
    const size_t size = values.size();
    size_t top = 0;
    float most = 0;
    for (size_t i = 0; i < size; ++i) {
        if (norm_of(values[i]) > most) {
            most = norm_of(values[top = i]);
        }
    }
    const double left = std::abs(values[(top + size - 1) % size]);
    const double right = std::abs(values[(top + 1) % size]);
    const double shift = (right - left) / (2 * (2 * std::abs(values[top]) - left - right));
    return static_cast<double>(top) + (std::abs(shift) <= 0.5 ? shift : 0);
}

// `latest` is the waveform at the longest delay, with the points that every shorter one needs.
double likeliest_delay(const column& latest, const column& residual)
{
    std::vector<sample> matches(4 * static_cast<size_t>(reach) + 1);
    for (size_t i = 0; i < matches.size(); ++i) {
        matches[i] = sample(inner_product(&latest[i], residual.data(), residual.size()));
    }
    return reach - peak_of(matches) / 2;
}

double likeliest_tone(const column& residual)
{
    const size_t size = power_of_two_from(2 * residual.size());
    return std::remainder(peak_of(spectrum_of(residual, size)) / static_cast<double>(size), 1.0) *
           4 * pi;
}

column tone_at(double frequency)
{
    column values(head_points, 1);
    mix(values.data(), head_points, {frequency, 0}, first_time, 0.5, values.data());
    return values;
}

// This makes up for an error in the frequency.
column ramped(column values)
{
    for (size_t i = 0; i < values.size(); ++i) {
        values[i] *= static_cast<float>(i) / static_cast<float>(values.size()) - 0.5F;
    }
    return values;
}

} // namespace

head_model model_head(const matched_filter& signal,
                      const matched_filter& mirror,
                      const training& frame,
                      symbol_clock clock,
                      double carrier)
{
    const auto read = [&](const matched_filter& filter) {
        return filter.along(clock.time_of(first_time), (1 + clock.drift) / 2, head_points);
    };
    const head_waveform head(frame, signal.pulse());
    const column longest = head.delayed(reach, 4 * static_cast<size_t>(reach));
    const column direct = head.delayed(0);
    column images[2] = {direct, read(mirror)};
    conjugate(images[0]);

    least_squares fit(read(signal));
    std::vector<std::pair<double, size_t>> paths{{0, fit.add(direct)}};
    fit.add(head.slope(0));
    fit.add(ramped(direct));
    const double usual_dc_energy = head_points / static_cast<double>(frame.known.back().position);
    if (column dc = tone_at(-carrier); fit.gain_from(dc) < most_chance_dc * usual_dc_energy) {
        fit.add(std::move(dc));
    }
    head_model model;
    model.pulse = signal.pulse();
    // Each symbol gives two points, whose noise is nearly the same.
    const auto score = [&](const column& regressor) {
        return fit.gain_from(regressor) / (2 * std::max(fit.residual_power(), least_noise));
    };
    for (int finding = 0; finding < most_findings; ++finding) {
        const double delay = likeliest_delay(longest, fit.residual());
        const double frequency = likeliest_tone(fit.residual());
        const column echo = head.delayed(delay);
        const column steady = tone_at(frequency);
        const double as_path = score(echo) / path_threshold;
        const double as_tone = score(steady) / tone_threshold;
        const double as_image =
            model.has_image ? 0 : std::max(score(images[0]), score(images[1])) / image_threshold;
        const double best = std::max({as_path, as_tone, as_image});
        if (!(best > 1)) {
            break;
        }
        if (best == as_image) {
            fit.add(images[0]);
            fit.add(images[1]);
            model.has_image = true;
        } else if (best == as_tone) {
            fit.add(steady);
            fit.add(ramped(steady));
            model.tones.push_back(frequency);
        } else {
            paths.emplace_back(delay, fit.add(echo));
            fit.add(head.slope(delay));
        }
    }

    model.noise = std::max(fit.residual_power(), least_noise);
    const auto gains = fit.coefficients();
    // A slope in phase with the pulse is only an error of timing, which the clock takes up.
    const double tilt = product(gains[1], std::conj(direction(gains[0]))).imag();
    const double slope_energy = 3.3 * static_cast<double>(head_points) / 2;
    if (paths.size() > 1 || tilt * tilt * slope_energy > image_threshold * model.noise) {
        for (const auto& [delay, index] : paths) {
            model.paths.push_back({delay, gains[index], gains[index + 1]});
        }
    }
    return model;
}

} // namespace gr::voronoi::modem
