// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/distortion.h"

#include "modem/dsp/filter_bank.h"
#include "modem/dsp/least_squares.h"
#include "modem/dsp/recent.h"
#include "modem/dsp/spectrum.h"

namespace gr::voronoi::modem {
namespace {

using column = least_squares::column;

// Two samples a symbol fold back only the far edge of the distortion's spectrum.
constexpr size_t half_span = 4;
constexpr size_t padding = 2 * half_span;

// The terms level off from this power, as an amplifier does. Plain powers would run away at the
// highest peaks, where the fit has the fewest right guesses.
constexpr float knee = 6;

// What the first term must explain, in symbols' worth of noise.
constexpr double threshold = 16;

float drive_of(sample value) { return std::norm(value) / (std::norm(value) + knee); }

// Of the symbols with `padding` zeros on each side.
column waveform_of(const column& symbols, pulse_shape pulse)
{
    thread_local recent<pulse_shape, filter_bank> made;
    const filter_bank& pulses =
        made.get(pulse, size_t{2}, 2 * half_span, [=](size_t phase, size_t tap) {
            return pulse.at(static_cast<double>(phase) / 2 + half_span - 1 -
                            static_cast<double>(tap));
        });
    column padded(2 * padding);
    padded.insert(padded.end(), symbols.begin(), symbols.end());
    padded.resize(padded.size() + 2 * padding);
    column waveform(2 * (symbols.size() + 2 * padding));
    pulses.run(padded, padding - half_span + 1.25, 0.5, waveform.size(), waveform.data());
    return waveform;
}

column symbols_of(const column& waveform, size_t count, pulse_shape pulse)
{
    thread_local recent<pulse_shape, filter_bank> made;
    const filter_bank& matched = made.get(pulse, size_t{1}, 4 * half_span, [=](size_t, size_t tap) {
        return pulse.at(static_cast<double>(tap) / 2 - half_span) / 2;
    });
    column symbols(count);
    matched.run(waveform, 2 * (padding - half_span), 2, count, symbols.data());
    return symbols;
}

} // namespace

std::vector<sample> distortion::of(const std::vector<sample>& sent) const
{
    column waveform = waveform_of(sent, pulse);
    for (sample& value : waveform) {
        sample factor;
        for (auto weight = weights.rbegin(); weight != weights.rend(); ++weight) {
            factor = (factor + *weight) * drive_of(value);
        }
        value = product(value, factor);
    }
    column added = symbols_of(waveform, sent.size(), pulse);
    for (size_t i = 0; i < added.size(); ++i) {
        added[i] -= product(linear, sent[i]);
    }
    return added;
}

distortion fit_distortion(const std::vector<sample>& received,
                          const std::vector<sample>& sent,
                          const std::vector<uint32_t>& sure,
                          int terms,
                          pulse_shape pulse)
{
    const auto picked = [&](const column& values) {
        column result(sure.size());
        std::transform(sure.begin(), sure.end(), result.begin(),
                       [&](uint32_t i) { return values[i]; });
        return result;
    };
    least_squares fit(picked(received));
    fit.add(picked(sent));
    distortion result{column(sent.size()), fit.coefficients()[0], 0, {}, 0, pulse};

    const column waveform = waveform_of(sent, pulse);
    column term = waveform;
    std::vector<column> shapes;
    for (int power = 0; power < terms; ++power) {
        for (size_t i = 0; i < term.size(); ++i) {
            term[i] *= drive_of(waveform[i]);
        }
        shapes.push_back(symbols_of(term, sent.size(), pulse));
        if (power == 0 && !(fit.gain_from(picked(shapes[0])) > threshold * fit.residual_power())) {
            return result;
        }
        fit.add(picked(shapes.back()));
        if (power == 0 && fit.coefficients()[1].real() > 0) {
            return result;
        }
    }
    const auto weights = fit.coefficients();
    for (size_t k = 0; k < shapes.size(); ++k) {
        for (size_t i = 0; i < sent.size(); ++i) {
            result.values[i] += product(weights[k + 1], shapes[k][i]);
        }
    }
    // The part that is in proportion to the symbols is only a gain.
    const double energy = energy_of(sent.data(), sent.size()) + 1e-30;
    const sample linear(inner_product(sent.data(), result.values.data(), sent.size()) / energy);
    for (size_t i = 0; i < sent.size(); ++i) {
        result.values[i] -= product(linear, sent[i]);
    }
    result.weights.assign(weights.begin() + 1, weights.end());
    result.linear = linear;
    result.gain = weights[0] + linear;
    result.power =
        energy_of(result.values.data(), sent.size()) / energy / (std::norm(result.gain) + 1e-30);
    return result;
}

distortion
distortion_at_pilots(const std::vector<sample>& symbols, const training& frame, pulse_shape pulse)
{
    // Only the symbols within `reach` of a known one, end to end.
    const auto fit_within = [&](size_t reach) {
        column received;
        std::vector<std::pair<size_t, sample>> places;
        std::vector<uint32_t> sure;
        size_t taken = 0;
        for (size_t i = 0; i < frame.known.size(); ++i) {
            const auto& [position, value] = frame.known[i];
            const size_t first = std::max(taken, position - std::min(position, reach));
            taken = std::min(position + reach + 1, symbols.size());
            received.insert(received.end(), symbols.data() + first, symbols.data() + taken);
            places.emplace_back(received.size() - (taken - position), value);
            if (frame.trust[anchor_of(i)] > 0.5F) {
                sure.push_back(static_cast<uint32_t>(places.back().first));
            }
        }
        column sent = received;
        for (const auto& [place, value] : places) {
            sent[place] = value;
        }
        return fit_distortion(received, sent, sure, 1, pulse);
    };
    // Most frames have none, which their neighbours show at a seventh of the cost.
    return fit_within(padding).power > 0 ? fit_within(symbols.size()) : distortion();
}

} // namespace gr::voronoi::modem
