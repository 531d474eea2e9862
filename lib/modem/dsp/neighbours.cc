// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/dsp/neighbours.h"

#include "modem/dsp/spectrum.h"

namespace gr::voronoi::modem {

bool has_neighbour(const std::vector<sample>& samples,
                   matched_filter filter,
                   double frequency,
                   double noise)
{
    // A click raises only one of three pieces in a row.
    constexpr size_t piece_symbols = 16;
    constexpr size_t pieces = 3;
    // The filter takes a quarter of the roll-off from our own signal's power.
    const double most_own_ratio = 1.1875 + filter.pulse().rolloff / 4;

    const auto piece = static_cast<size_t>(piece_symbols * filter.sps());
    const auto energies = energies_of(samples, piece);
    size_t loudest = 0;
    float most = 0;
    for (size_t i = 1; i + pieces < energies.size(); ++i) {
        if (const float least = *std::min_element(&energies[i], &energies[i + pieces]);
            least > most) {
            most = least;
            loudest = i;
        }
    }
    if (loudest == 0) {
        return false;
    }
    const sample* first = &samples[loudest * piece];
    filter.load({first - piece, first + (pieces + 1) * piece}, static_cast<double>(piece),
                {frequency, 0});
    const auto ours = filter.along(0, 0.5, 2 * pieces * piece_symbols);
    const double white_share = noise / (1 + noise);
    return power_of(first, pieces * piece) >
           power_of(ours.data(), ours.size()) * (most_own_ratio + filter.sps() * white_share);
}

// From one sample to the next, our signal turns by under a quarter on the whole, and a neighbour
// by more.
bool outer_band_is_stronger(const std::vector<sample>& samples, double frequency_per_sample)
{
    constexpr double chance = 0.07; // noise passes it in one search of 5000
    return samples.size() > 1 &&
           (inner_product(samples.data(), &samples[1], samples.size() - 1) *
            std::polar(1.0, -frequency_per_sample))
                   .real() < -chance * energy_of(samples.data(), samples.size());
}

} // namespace gr::voronoi::modem
