// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/estimators/equalizer.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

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

struct design {
    // `power_at` gives the signal's power that counts at each bin.
    template <class Power>
    design(const head_model& channel,
           const std::vector<wide>& responses,
           double mean_power,
           Power power_at)
    {
        std::vector<sample> wanted(bins);
        for (size_t bin = 0; bin < bins; ++bin) {
            const double frequency = frequency_of(bin);
            const double weight = 1 / (power_at(bin) + channel.noise) / double{bins};
            error += 2 * channel.pulse.filtered_spectrum(frequency) * channel.noise * weight;
            wanted[bin] = sample(std::conj(responses[bin]) * fade(frequency, channel.pulse.edge()) *
                                 std::sqrt(mean_power) * weight);
        }
        taps = spectrum_of(wanted, bins);
        for (size_t i = most_taps_each_way + 1; i < bins - most_taps_each_way; ++i) {
            cut_off += 2 * std::norm(taps[i]);
        }
        std::rotate(taps.begin(), taps.begin() + bins / 2, taps.end());
    }

    std::vector<sample> taps; // entry i weighs the signal i - bins / 2 half symbols later
    double error = 0;         // with all of them
    double cut_off = 0;       // what losing those out of reach adds
};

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
    const double power = mean_of(folded) + 1e-30;
    design chosen(channel, responses, power, [&](size_t bin) { return folded[bin % (bins / 2)]; });
    // Where one edge of the band is far stronger than the other, as after a radio's emphasis,
    // weighing the two against each other takes more taps than there are.
    if (chosen.cut_off > chosen.error / 4) {
        design plain(channel, responses, power,
                     [&](size_t bin) { return std::norm(responses[bin]); });
        if (plain.error + plain.cut_off < chosen.error + chosen.cut_off) {
            chosen = std::move(plain);
        }
    }
    const double error = chosen.error;
    const std::vector<sample>& taps = chosen.taps;
    d_noise_gain = std::max(1.0, error / (1 - error + 1e-9) * power / channel.noise);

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
    const size_t count = known.size();
    if (d_taps[0].empty()) {
        return modem::read_known(signal, known, count, clock);
    }
    const auto length = static_cast<int>(d_taps[0].size() + d_taps[1].size());
    const auto tap = [&](int i) { return i >= 0 && i < length ? d_taps[i % 2][i / 2] : 0; };
    readings seen{std::vector<sample>(count), std::vector<sample>(count)};
    // The slope is a central difference over three half symbols each way.
    for (int i = -3; i < length + 3; ++i) {
        const sample slope = 1.5F * (tap(i - 1) - tap(i + 1)) - 0.3F * (tap(i - 2) - tap(i + 2)) +
                             (tap(i - 3) - tap(i + 3)) / 30.0F;
        const auto input =
            values_at(signal, known, count, {clock.time_of(d_first_time + i / 2.0), clock.drift});
        add_scaled(input.data(), count, tap(i), seen.values.data());
        add_scaled(input.data(), count, slope, seen.slopes.data());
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
    add_scaled(parts[1].data(), count, 1, parts[0].data());
    return std::move(parts[0]);
}

} // namespace gr::voronoi::modem
