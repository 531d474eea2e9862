// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/chirp_search.h"

#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"

#include <volk/volk.h>

#include <cmath>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

// In standard deviations of noise: for a second look, for the other chirp, and for a report.
constexpr double first_deviations = 4.2;
constexpr double second_deviations = 3.7;
constexpr double certain_deviations = 7;
// Through the other chirp's filter, a chirp traces the channel's response. In a wide band one of
// its peaks fills the window, and stands out by up to this much.
constexpr double most_ripple = 6;

// The carrier may be off by a fifth of the band, which moves the chirps by twice that.
size_t most_lag(const numerology& sizes) { return 2 * sizes.chirp / 5; }

void scale(const sample* in, size_t count, float gain, sample* out)
{
    volk_32f_s32f_multiply_32f(parts_of(out), parts_of(in), gain, static_cast<unsigned>(2 * count));
}

// A short lead makes each search cover more, but no frame may wait for samples beyond its end.
size_t least_lead(const numerology& sizes, size_t length)
{
    frame_header shortest;
    shortest.payload_symbols = least_block;
    shortest.pilot_period = min_pilot_period;
    const size_t ahead = layout(sizes, shortest, 0).length() - sizes.chirp;
    return std::clamp(length - std::min(length, ahead), sizes.chirp / 2, 2 * sizes.chirp);
}

// Noise that fills only a part of the band would pass the threshold far more often.
void flatten(std::vector<sample>& spectrum)
{
    const size_t group = spectrum.size() / 32;
    const auto energies = energies_of(spectrum, group);
    const auto least = static_cast<float>(0.05 * mean_of(energies) + 1e-30);
    for (size_t i = 0; i < energies.size(); ++i) {
        scale(&spectrum[i * group], group, 1 / std::sqrt(energies[i] + least),
              &spectrum[i * group]);
    }
}

} // namespace

chirp_search::chirp_search(const numerology& sizes)
    : d_sizes(sizes), d_reach(std::min(sizes.prefix / 2 + 1, sizes.chirp / 8)),
      d_fft(power_of_two_from(7 * sizes.chirp)), d_least_lead(least_lead(sizes, length()))
{
    const double apart = sizes.width() / 5;
    while (d_offsets.back() + apart / 2 < sizes.mistuning) {
        d_offsets.insert(d_offsets.end(), {-d_offsets.back() - apart, d_offsets.back() + apart});
    }
    auto chirp = rising_chirp(sizes);
    for (auto* reference : {&d_rising, &d_falling}) {
        std::fill(std::copy(chirp.begin(), chirp.end(), d_fft.values()), d_fft.values() + length(),
                  0);
        d_fft.to_bins();
        for (size_t bin = 0; bin < length(); ++bin) {
            const bool is_inside = 2 * std::abs(frequency_of_bin(bin, length())) < sizes.width();
            reference->push_back(is_inside ? std::conj(d_fft.bins()[bin]) : 0);
        }
        std::transform(chirp.begin(), chirp.end(), chirp.begin(),
                       [](sample x) { return std::conj(x); });
    }
}

// A tone, or DC, is cut down to the level of the rest of the band.
void chirp_search::load(const std::vector<sample>& samples)
{
    const double power = power_of(samples.data(), length());
    const auto gain = static_cast<float>(power > 1e-30 && std::isfinite(power)
                                             ? 1 / std::sqrt(power) / static_cast<double>(length())
                                             : 0);
    scale(samples.data(), length(), gain, d_fft.values());
    d_fft.to_bins();
    d_spectrum.assign(d_fft.bins(), d_fft.bins() + length());
    const auto side = static_cast<size_t>(d_sizes.width() * static_cast<double>(length()) / 2);
    std::fill(&d_spectrum[side + 1], &d_spectrum[length() - side], 0);
    double energy = energy_of(d_spectrum.data(), length());
    for (double before = INFINITY; energy < 0.8 * before;) {
        const auto mean = static_cast<float>(energy / static_cast<double>(2 * side));
        limit_power(d_spectrum.data(), length(), 15 * mean, 0);
        before = std::exchange(energy, energy_of(d_spectrum.data(), length()));
    }
}

chirp_search::response chirp_search::match(const std::vector<sample>& reference)
{
    const auto count = static_cast<unsigned>(length());
    volk_32fc_x2_multiply_32fc(d_fft.bins(), d_spectrum.data(), reference.data(), count);
    d_fft.to_values();
    response output{std::vector<float>(length()), std::vector<double>(length() + 1)};
    volk_32fc_magnitude_squared_32f(output.powers.data(), d_fft.values(), count);
    // In pairs, which halves the chain of additions.
    double sum = 0;
    for (size_t i = 0; i < output.powers.size(); i += 2) {
        const double first = output.powers[i];
        output.sums[i + 1] = sum + first;
        output.sums[i + 2] = sum += first + output.powers[i + 1];
    }
    return output;
}

// In silence, the transform's rounding would be the noise.
double chirp_search::noise_around(const response& output, size_t centre) const
{
    const size_t around = d_sizes.chirp / 2;
    return (output.sum(centre, around) - output.sum(centre, d_reach)) /
               static_cast<double>(2 * (around - d_reach)) +
           1e-7 * output.sums.back() / static_cast<double>(length());
}

double chirp_search::contrast(const response& output, size_t centre) const
{
    return output.sum(centre, d_reach) / static_cast<double>(2 * d_reach + 1) /
           (noise_around(output, centre) + 1e-30);
}

// A sum of powers has a longer tail than a Gaussian, and the noise around it is an estimate too.
double chirp_search::threshold(double deviations) const
{
    const double count = static_cast<double>(2 * d_reach + 1) * d_sizes.width();
    const double others = static_cast<double>(d_sizes.chirp) * d_sizes.width();
    return 1 + deviations * std::sqrt(1 / count + 3 / others) +
           (deviations * deviations - 1) / (3 * count);
}

size_t chirp_search::strongest(const response& output, size_t from, size_t to) const
{
    size_t best = from;
    for (size_t centre = from; centre <= to; ++centre) {
        best = output.sum(centre, d_reach) > output.sum(best, d_reach) ? centre : best;
    }
    return best;
}

std::optional<size_t> chirp_search::find_rising(const std::vector<sample>& samples)
{
    load(samples);
    flatten(d_spectrum);
    const response output = match(d_rising);
    const double least = threshold(first_deviations);
    // The contrast without its divisions. The window is far wider than the step.
    const size_t around = d_sizes.chirp / 2;
    const double bar =
        least * static_cast<double>(2 * d_reach + 1) / static_cast<double>(2 * (around - d_reach));
    for (size_t centre = lead(false); centre < end(); centre += 1 + d_reach / 4) {
        const double own = output.sum(centre, d_reach);
        if (own > bar * (output.sum(centre, around) - own) && contrast(output, centre) > least) {
            return centre;
        }
    }
    return std::nullopt;
}

// Both chirps show the same paths, so their profiles match best at the true lag.
double chirp_search::lag_between(const response& first,
                                 size_t centre,
                                 const response& second,
                                 size_t guess) const
{
    const auto match_at = [&](size_t other) {
        const float* own = &first.powers[centre - d_reach];
        return std::inner_product(own, own + 2 * d_reach + 1, &second.powers[other - d_reach], 0.0);
    };
    size_t best = guess;
    for (size_t other = guess - 2 * d_reach; other <= guess + 2 * d_reach; ++other) {
        best = match_at(other) > match_at(best) ? other : best;
    }
    const double before = match_at(best - 1);
    const double after = match_at(best + 1);
    const double bend = 2 * match_at(best) - before - after;
    return static_cast<double>(best) - static_cast<double>(centre) +
           (bend > 0 ? std::clamp((after - before) / (2 * bend), -0.5, 0.5) : 0);
}

// It sets the time to the middle of the rising chirp's paths.
void chirp_search::describe_echoes(const response& output, size_t centre, chirp_pair& pair) const
{
    const size_t around = d_sizes.chirp / 2;
    const float* first = &output.powers[centre - around];
    const double noise = quantile_of({first, first + 2 * around}, 0.5) / std::log(2.0);
    // A path's own sidelobes are below the second.
    const double least = std::max(10 * noise, 0.012 * *std::max_element(first, first + 2 * around));
    double weight = 0;
    double moment = 0;
    for (size_t i = centre - d_reach; i <= centre + d_reach; ++i) {
        weight += std::max(output.powers[i] - noise, 1e-30);
        moment += std::max(output.powers[i] - noise, 1e-30) * static_cast<double>(i);
    }
    pair.time = moment / weight;

    double earliest = pair.time;
    double latest = pair.time;
    double outside = 0;
    for (size_t i = centre - around; i < centre + around; ++i) {
        if (output.powers[i] > least) {
            earliest = std::min(earliest, static_cast<double>(i));
            latest = std::max(latest, static_cast<double>(i));
            const double past = std::abs(static_cast<double>(i) - pair.time) -
                                0.6 * static_cast<double>(d_sizes.prefix);
            outside += output.powers[i] * std::max(past, 0.0);
        }
    }
    pair.echo_span = latest - earliest;
    pair.echo_noise = 2 * outside / weight / static_cast<double>(d_sizes.size);
}

std::optional<chirp_pair> chirp_search::confirm(const std::vector<sample>& samples)
{
    load(samples);
    const response rising = match(d_rising);
    const response falling = match(d_falling);
    const size_t chirp = d_sizes.chirp;
    const size_t centre = strongest(rising, lead(true) - 1, lead(true) + chirp);
    const size_t after =
        strongest(falling, centre + chirp - most_lag(d_sizes), centre + chirp + most_lag(d_sizes));
    const size_t before =
        strongest(falling, centre - chirp - most_lag(d_sizes), centre - chirp + most_lag(d_sizes));
    chirp_pair pair{};
    pair.is_mirrored = contrast(falling, before) > contrast(falling, after);
    const size_t other = pair.is_mirrored ? before : after;
    const double weaker = std::min(contrast(rising, centre), contrast(falling, other));
    if (!(weaker > threshold(second_deviations))) {
        return std::nullopt;
    }
    pair.contrast = weaker;
    pair.is_certain = weaker > std::max(threshold(certain_deviations), most_ripple);
    describe_echoes(rising, centre, pair);
    const double lag = lag_between(rising, centre, falling, other);
    pair.time += (lag - static_cast<double>(chirp)) / 2;
    pair.frequency = d_sizes.width() * (std::abs(lag) / static_cast<double>(chirp) - 1) / 2;
    return pair;
}

} // namespace gr::voronoi::modem::ofdm
