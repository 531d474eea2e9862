// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/front_end.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/passes.h"
#include "modem/dsp/spectrum.h"
#include "modem/dsp/statistics.h"
#include "modem/ofdm/modulator.h"

#include <volk/volk.h>

#include <cmath>

namespace gr::voronoi::modem::ofdm {
namespace {

// The filters pass this much of the bandwidth on each side.
constexpr double pass_edge = 0.54;

// A Gaussian signal passes this multiple of its power once in a million samples.
constexpr float click_level = 14;

// The power around a sample is that of its piece or of a neighbour, so an onset is no click.
void blank_clicks(std::vector<sample>& samples, size_t piece)
{
    const auto energies = energies_of(samples, piece);
    for (size_t i = 0; i < energies.size(); ++i) {
        const float* around = &energies[i > 0 ? i - 1 : 0];
        const float most =
            click_level / static_cast<float>(piece) *
            *std::max_element(around, energies.data() + std::min(i + 2, energies.size()));
        limit_power(&samples[i * piece], piece, most, 0);
    }
}

// A signal's square has no mean, unless its own conjugate has been added to it.
void remove_mirror_image(std::vector<sample>& samples, double independent)
{
    // Each piece has one vote, however loud it is.
    constexpr unsigned piece = 1024;
    const auto energies = energies_of(samples, piece);
    sample image;
    for (size_t i = 0; i < energies.size(); ++i) {
        sample squares;
        volk_32fc_x2_dot_prod_32fc(&squares, &samples[i * piece], &samples[i * piece], piece);
        image += squares / (2 * static_cast<float>(energies.size()) * energies[i] + 1e-20F);
    }
    if (norm_of(image) * independent > 3) {
        for (sample& value : samples) {
            value -= product(image, std::conj(value));
        }
    }
}

// What the spectrum would be without its narrow lines: the median of five groups around each.
std::vector<double> smooth_levels(const std::vector<double>& means)
{
    std::vector<double> levels(means.size());
    for (size_t i = 0; i < means.size(); ++i) {
        const auto at = [&](size_t other) { return means[(i + other - 2) & (means.size() - 1)]; };
        const auto [low, high] =
            std::minmax({std::max(std::min(at(0), at(1)), std::min(at(2), at(3))),
                         std::min(std::max(at(0), at(1)), std::max(at(2), at(3)))});
        levels[i] = std::clamp(at(4), low, high);
    }
    return levels;
}

// So many are enough for a quantile.
std::vector<double> thinned(const std::vector<double>& values)
{
    const size_t step = values.size() / 2048 + 1;
    std::vector<double> few(values.size() / step);
    for (size_t i = 0; i < few.size(); ++i) {
        few[i] = values[i * step];
    }
    return few;
}

// A transform of one symbol spreads a tone or a neighbour over all carriers, and a long one does
// not.
class exciser
{
public:
    exciser(const numerology& sizes, const std::vector<sample>& samples)
        : d_sizes(sizes), d_powers(power_spectrum(
                              samples, std::max<size_t>(filter_bins(sizes, samples.size()), 256))),
          d_band(band_gains(sizes, d_powers.size())), d_gains(d_powers.size(), 1),
          d_pieces(std::max(
              static_cast<double>(samples.size()) / static_cast<double>(d_powers.size()), 1.0))
    {
        std::vector<double> inside;
        std::vector<double> outside;
        double beyond = 0;
        const size_t size = d_powers.size();
        const double passed = (pass_edge + 0.03) / own_sps * static_cast<double>(size);
        inside.reserve(size);
        for (size_t bin = 0; bin < size; ++bin) {
            if (d_band[bin] == 1) {
                inside.push_back(d_powers[bin]);
            } else if (d_band[bin] == 0) {
                beyond += d_powers[bin];
                if (static_cast<double>(std::min(bin, size - bin)) < passed) {
                    outside.push_back(d_powers[bin]);
                }
            }
        }
        d_usual = quantile_of(thinned(inside), 0.75);
        outer_noise =
            outside.empty() ? 0 : quantile_of(thinned(outside), 0.5) / (1 - 0.3 / d_pieces);
        has_neighbour = beyond > 0.02 * d_usual * static_cast<double>(inside.size());
    }

    // True if there are any.
    bool find_tones()
    {
        constexpr size_t group = 16;
        const size_t size = d_powers.size();
        std::vector<double> means(size / group);
        for (size_t i = 0; i < means.size(); ++i) {
            means[i] = mean_of(d_powers, i * group, (i + 1) * group);
        }
        const auto levels = smooth_levels(means);
        // Among more bins, noise alone reaches higher.
        const double rarity = std::max(10.0, std::log(3.0 * static_cast<double>(size)));
        const double chance = 1.3 + 5 / std::sqrt(d_pieces) + rarity / d_pieces;
        for (size_t bin = 0; bin < size; ++bin) {
            // No channel raises a whole group so far above most of the band. A radio's
            // de-emphasis comes nearest, with a factor of 11.
            const bool is_wide = means[bin / group] > 15 * d_usual;
            const double level =
                is_wide
                    ? d_usual
                    : std::max({levels[((bin + group / 2) & (size - 1)) / group],
                                levels[((bin - group / 2) & (size - 1)) / group], d_usual / 100});
            if (d_band[bin] > 0 && d_powers[bin] > (is_wide ? 3 : chance) * level) {
                // A strong tone's skirts must go too.
                const size_t skirt = d_powers[bin] > 20 * level ? 1 : 0;
                for (size_t other = bin + size - skirt; other <= bin + size + skirt; ++other) {
                    d_gains[other % size] = 0;
                }
            }
        }
        return std::count(d_gains.begin(), d_gains.end(), 0) > 0;
    }

    std::vector<float> cut() const
    {
        std::vector<float> shares(d_sizes.carriers);
        const double each = static_cast<double>(d_sizes.size) / static_cast<double>(d_gains.size());
        for (size_t bin = 0; bin < d_gains.size(); ++bin) {
            if (d_gains[bin] != 0) {
                continue;
            }
            const double place =
                frequency_of_bin(bin, d_gains.size()) * static_cast<double>(d_sizes.size);
            for (size_t carrier = 0; carrier < shares.size(); ++carrier) {
                const double angle = pi * (place - static_cast<double>(d_sizes.bin_of(carrier)));
                shares[carrier] += static_cast<float>(each / (1 + angle * angle));
            }
        }
        return shares;
    }

    void apply(std::vector<sample>& samples)
    {
        if (has_neighbour) {
            std::transform(d_gains.begin(), d_gains.end(), d_band.begin(), d_gains.begin(),
                           std::multiplies<>());
        }
        filter_by_bins(samples, d_gains, d_gains.size() / 2);
    }

    double outer_noise;
    bool has_neighbour;

private:
    const numerology& d_sizes;
    std::vector<float> d_powers;
    std::vector<float> d_band;
    std::vector<float> d_gains;
    double d_pieces;
    double d_usual;
};

} // namespace

receiver_setup::receiver_setup(const numerology& given, double sps)
    : sizes(given), step(sps / own_sps),
      from_radio(std::min(pass_edge, sps / 2 - 0.09) / sps, (std::min(sps, own_sps) - 0.5) / sps),
      retimer(0.5 / own_sps, 1 - 0.5 / own_sps)
{
}

baseband::baseband(const receiver_setup& setup, stretch input, double first, size_t count)
{
    normalize(input.samples);
    blank_clicks(input.samples, static_cast<size_t>(256 * setup.step));
    remove_mirror_image(input.samples, static_cast<double>(count) / own_sps);
    samples = setup.from_radio.run(input.samples, input.origin + first * setup.step, setup.step,
                                   count, input.frequency);

    exciser spectrum(setup.sizes, samples);
    const bool has_tones = spectrum.find_tones();
    cut = spectrum.cut();
    if (has_tones || spectrum.has_neighbour) {
        spectrum.apply(samples);
    }
    outer_noise = spectrum.outer_noise;
}

} // namespace gr::voronoi::modem::ofdm
