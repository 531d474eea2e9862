// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/estimators/carrier_frequency.h"

namespace gr::voronoi::modem {
namespace {

// The share of the power that a true preamble explains even at -3 dB.
constexpr double least_coherence = 0.25;

// Past this offset the matched filter cuts into the signal. A step is a fifth of the peak's
// half-width.
constexpr double coarse_limit = pi / 4;
constexpr int coarse_steps = 80;

// A little over one coarse step. Half a fine step turns the header by 0.05 rad.
constexpr double fine_limit = 0.012;
constexpr int fine_steps = 60;

// The peak of the periodogram on a grid of 2 * `steps` + 1 frequencies within +-`limit`.
//
// gr-fft would take 5 us a frame against 90, which is 2% of a frame's work. But its plans take 0.2
// s to make, and it throws where the home folder cannot be written.
tone strongest_tone(const std::vector<known_symbol>& known,
                    const std::vector<sample>& values,
                    double limit,
                    int steps)
{
    std::vector<std::complex<double>> terms;
    std::vector<std::complex<double>> rotations;
    for (size_t i = 0; i < known.size(); ++i) {
        const auto position = static_cast<double>(known[i].position);
        const std::complex<double> gain = values[i] * std::conj(known[i].value);
        terms.push_back(gain * std::polar(1 / static_cast<double>(known.size()), limit * position));
        rotations.push_back(std::polar(1.0, -limit / steps * position));
    }

    tone best;
    for (int step = -steps; step <= steps; ++step) {
        std::complex<double> sum;
        for (size_t i = 0; i < terms.size(); ++i) {
            sum += terms[i];
            terms[i] *= rotations[i];
        }
        if (std::norm(sum) > std::norm(best.gain)) {
            best = {limit * step / steps, sum};
        }
    }
    return best;
}

} // namespace

std::vector<sample> sample_known(const matched_filter& signal,
                                 const std::vector<known_symbol>& known,
                                 symbol_clock clock)
{
    std::vector<sample> values;
    values.reserve(known.size());
    for (const auto& symbol : known) {
        values.push_back(signal.at(clock.time_of(static_cast<double>(symbol.position))));
    }
    return values;
}

std::optional<double> preamble_frequency(const matched_filter& signal)
{
    auto known = known_symbols(0);
    known.resize(preamble_symbols);
    const auto values = sample_known(signal, known, {});
    double power = 0;
    for (const sample value : values) {
        power += std::norm(value) / preamble_symbols;
    }

    const tone peak = strongest_tone(known, values, coarse_limit, coarse_steps);
    if (!(std::norm(peak.gain) > least_coherence * power)) {
        return std::nullopt;
    }
    return peak.frequency;
}

tone residual_tone(const std::vector<known_symbol>& known, const std::vector<sample>& values)
{
    return strongest_tone(known, values, fine_limit, fine_steps);
}

} // namespace gr::voronoi::modem
