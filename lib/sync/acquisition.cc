#include "sync/acquisition.h"

#include "sync/carrier_tracker.h"
#include "sync/header_code.h"

#include <algorithm>

namespace gr::voronoi::modem {
namespace {

// The share of the power that a true preamble explains even at -3 dB.
constexpr double least_coherence = 0.25;

struct tone {
    double frequency = 0;
    std::complex<double> gain;
};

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

// The peak of the periodogram on a grid of 2 * `steps` + 1 frequencies within +-`limit`.
tone strongest_tone(const std::vector<known_symbol>& known,
                    const std::vector<sample>& values,
                    double limit,
                    int steps)
{
    std::vector<std::complex<double>> terms;
    std::vector<std::complex<double>> turns;
    for (size_t i = 0; i < known.size(); ++i) {
        const auto position = static_cast<double>(known[i].position);
        const std::complex<double> gain = values[i] * std::conj(known[i].value);
        terms.push_back(gain * std::polar(1 / static_cast<double>(known.size()), limit * position));
        turns.push_back(std::polar(1.0, -limit / steps * position));
    }

    tone best;
    for (int step = -steps; step <= steps; ++step) {
        std::complex<double> sum;
        for (size_t i = 0; i < terms.size(); ++i) {
            sum += terms[i];
            terms[i] *= turns[i];
        }
        if (std::norm(sum) > std::norm(best.gain)) {
            best = {limit * step / steps, sum};
        }
    }
    return best;
}

} // namespace

std::optional<double> preamble_frequency(const matched_filter& signal)
{
    auto known = known_symbols(0);
    known.resize(preamble_symbols);
    const auto values = sample_known(signal, known, {});
    double power = 0;
    for (const sample value : values) {
        power += std::norm(value) / preamble_symbols;
    }

    const tone peak = strongest_tone(known, values, pi / 4, 80);
    if (!(std::norm(peak.gain) > least_coherence * power)) {
        return std::nullopt;
    }
    return peak.frequency;
}

acquisition acquire(const matched_filter& signal)
{
    constexpr double frequency_limit = 0.012;
    constexpr int frequency_steps = 60;

    acquisition result;
    const auto known = known_symbols(0);
    for (int step = 0; step < 3; ++step) {
        result.clock = refine_clock(signal, known, preamble_symbols, result.clock);
    }

    const auto values = sample_known(signal, known, result.clock);
    const tone carrier = strongest_tone(known, values, frequency_limit, frequency_steps);
    result.frequency = carrier.frequency;
    result.noise = residual_power(known, values, track_closely(known, values));

    header_points points;
    for (size_t i = 0; i < header_symbols; ++i) {
        const auto position = static_cast<double>(header_position(i));
        const auto back = std::conj(carrier.gain) * std::polar(1.0, -carrier.frequency * position);
        points[i] = signal.at(result.clock.time_of(position)) * sample(back);
    }
    result.header = unpack_header(decode_header(points));
    return result;
}

std::vector<known_symbol> training_symbols(const frame_header& header)
{
    auto known = known_symbols(header.payload_symbols);
    const auto without_header = static_cast<ptrdiff_t>(known.size());
    const auto points = encode_header(pack_header(header));
    for (size_t i = 0; i < header_symbols; ++i) {
        known.push_back({header_position(i), points[i]});
    }
    std::inplace_merge(known.begin(), known.begin() + without_header, known.end(),
                       [](const auto& a, const auto& b) { return a.position < b.position; });
    return known;
}

} // namespace gr::voronoi::modem
