// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/equalizer.h"

#include "modem/dsp/spectrum.h"

#include <array>

namespace gr::voronoi::modem {
namespace {

using wide = std::complex<double>;

// Over two symbol rates, so the taps are half a symbol apart.
constexpr size_t bins = 512;
constexpr size_t most_taps_each_way = 128;

// The taps that are cut off at each end may add this share to the noise.
constexpr double cut_share = 0.004;

double frequency_of(size_t bin)
{
    return std::remainder(2.0 * static_cast<double>(bin) / bins, 2.0);
}

wide response(const std::vector<path>& paths, double frequency)
{
    wide sum;
    for (const auto& [delay, gain, slope_gain] : paths) {
        sum += (wide(gain) + wide(slope_gain) * wide(0, 2 * pi * frequency)) *
               std::polar(1.0, -2 * pi * frequency * delay);
    }
    return sum;
}

// The matched filter has left nothing past the band, so there the response may fade out smoothly.
double fade(double frequency, double edge)
{
    return (1 + std::cos(pi * std::max(0.0, std::abs(frequency) - edge) / (1 - edge))) / 2;
}

} // namespace

equalizer::equalizer(const head_model& channel)
{
    if (channel.paths.empty()) {
        return;
    }
    std::vector<wide> responses(bins);
    std::vector<double> folded(bins /
                               2); // the power at each frequency, once sampled at the symbols
    for (size_t bin = 0; bin < bins; ++bin) {
        responses[bin] = response(channel.paths, frequency_of(bin));
        folded[bin % folded.size()] +=
            channel.pulse.filtered_spectrum(frequency_of(bin)) * std::norm(responses[bin]);
    }
    double power = 1e-30;
    double error = 0;
    for (const double value : folded) {
        power += value / (bins / 2.0);
        error += channel.noise / (value + channel.noise) / (bins / 2.0);
    }
    d_noise_gain = std::max(1.0, error / (1 - error + 1e-9) * power / channel.noise);

    std::vector<sample> wanted(bins);
    for (size_t bin = 0; bin < bins; ++bin) {
        wanted[bin] =
            sample(std::conj(responses[bin]) * fade(frequency_of(bin), channel.pulse.edge()) *
                   std::sqrt(power) / (folded[bin % folded.size()] + channel.noise) / double{bins});
    }
    // Entry i weighs the signal i half symbols later.
    std::vector<sample> taps = spectrum_of(wanted, bins);
    std::rotate(taps.begin(), taps.begin() + bins / 2, taps.end());
    const auto trim = [&](auto tap) {
        double lost = 0;
        size_t kept = most_taps_each_way;
        for (tap += bins / 2 - kept; kept > 1 && (lost += 2 * std::norm(*tap)) < cut_share * error;
             ++tap) {
            --kept;
        }
        return kept;
    };
    const size_t before = trim(taps.begin());
    const size_t after = trim(taps.rbegin());
    for (size_t i = 0; i <= before + after; ++i) {
        d_taps[i % 2].push_back(taps[bins / 2 - before + i]);
    }
    d_first_time = -static_cast<double>(before) / 2;
}

readings equalizer::read_known(const matched_filter& signal,
                               const std::vector<known_symbol>& known,
                               symbol_clock clock) const
{
    if (d_taps[0].empty()) {
        return modem::read_known(signal, known, known.size(), clock);
    }
    // The slope is a central difference over this many half symbols each way.
    constexpr std::array<float, 3> slope_weights{1.5F, -0.3F, 1 / 30.0F};
    constexpr size_t side = slope_weights.size();
    std::vector<sample> taps;
    for (size_t i = 0; i < d_taps[0].size() + d_taps[1].size(); ++i) {
        taps.push_back(std::conj(d_taps[i % 2][i / 2]));
    }
    // Only the half symbols around the known ones, from `first` on.
    std::vector<sample> input;
    size_t first = 0;
    readings seen;
    for (const known_symbol& symbol : known) {
        if (2 * symbol.position >= first + input.size()) {
            first = 2 * symbol.position;
            input.clear();
        }
        const size_t held = input.size();
        input.resize(2 * (symbol.position + side) + taps.size() - first);
        signal.along(clock.time_of(d_first_time + (static_cast<double>(first + held) - side) / 2),
                     (1 + clock.drift) / 2, input.size() - held, input.data() + held);
        const auto at = [&](size_t half) {
            return sample(inner_product(taps.data(), &input[2 * symbol.position - first + half],
                                        taps.size()));
        };
        sample slope;
        for (size_t i = 1; i <= side; ++i) {
            slope += slope_weights[i - 1] * (at(side + i) - at(side - i));
        }
        seen.values.push_back(at(side));
        seen.slopes.push_back(slope);
    }
    return seen;
}

std::vector<sample>
equalizer::read_all(const matched_filter& signal, size_t count, symbol_clock clock) const
{
    if (d_taps[0].empty()) {
        return signal.along(clock.offset, 1 + clock.drift, count);
    }
    std::vector<sample> parts[2];
    for (const size_t odd : {0, 1}) {
        const auto& taps = d_taps[odd];
        const auto input =
            signal.along(clock.time_of(d_first_time + 0.5 * static_cast<double>(odd)),
                         1 + clock.drift, count + taps.size());
        parts[odd].resize(count);
        correlate(input.data(), taps.data(), taps.size(), count, parts[odd].data());
    }
    std::transform(parts[0].begin(), parts[0].end(), parts[1].begin(), parts[0].begin(),
                   std::plus<>());
    return std::move(parts[0]);
}

} // namespace gr::voronoi::modem
