// SPDX-License-Identifier: GPL-3.0-or-later
// Every pair of edges is tried, so that neither a notch nor a neighbour nor a radio's passband
// hides a signal.
#include "modem/finder/bands.h"

#include "modem/dsp/fft.h"
#include "modem/dsp/spectrum.h"

#include <map>
#include <numeric>

namespace gr::voronoi::modem {
namespace {

constexpr size_t samples_a_bin = 256;
constexpr size_t pieces = 32;
// In bins.
constexpr size_t least_width = 14;
constexpr size_t most_width = 800;
constexpr double widest_share = 0.88;

// Of the power inside an edge over that outside it. Noise passes at both once in 10^8 tries.
constexpr double least_contrast = 2;
constexpr size_t most_bands = 12;

// Its indices go round.
class spectrum
{
public:
    spectrum(sample_history::span all, size_t size)
    {
        std::vector<sample> spread;
        for (size_t piece = 0; piece < pieces; ++piece) {
            const sample* first = all.samples + (all.count - size) * piece / (pieces - 1);
            spread.insert(spread.end(), first, first + size);
        }
        const auto powers = power_spectrum(spread, size, INFINITY);
        // What lies far under the mean is the skirt of something else, or rounding.
        const double floor =
            1e-5 * std::accumulate(powers.begin(), powers.end(), 1e-30) / static_cast<double>(size);
        for (size_t i = 0; i < 4 * size; ++i) {
            d_sums.push_back(d_sums.back() + std::log(powers[i % size] + floor));
        }
    }

    // The geometric mean, which a tone hardly moves.
    double log_level(size_t first, size_t count) const
    {
        return (d_sums[first + count] - d_sums[first]) / static_cast<double>(count);
    }

    // Where the power rises most within `reach` of a bin, or with a `sign` of -1 falls most.
    size_t edge_near(size_t bin, size_t reach, double sign) const
    {
        const auto rise = [&](size_t at) {
            return sign * (std::exp(log_level(at, reach)) - std::exp(log_level(at - reach, reach)));
        };
        size_t best = bin;
        for (size_t at = bin - reach; at <= bin + reach; ++at) {
            best = rise(at) > rise(best) ? at : best;
        }
        return best;
    }

private:
    std::vector<double> d_sums{0};
};

} // namespace

std::vector<band> bands_in(sample_history::span samples)
{
    const size_t size = std::max<size_t>(power_of_two_from(samples.count / samples_a_bin), 64);
    if (samples.count < 16 * size) {
        return {};
    }
    const spectrum powers(samples, size);
    const auto bins = static_cast<double>(size);
    const auto widest = std::min(most_width, static_cast<size_t>(widest_share * bins));
    const double least = std::log(least_contrast);
    std::multimap<double, band, std::greater<>> found;
    for (size_t width = least_width; width <= widest; width += 1 + width / 24) {
        const size_t side = std::max<size_t>(std::min(width / 8, (size - width) / 2), 2);
        for (size_t low = size; low < 2 * size; low += 1 + width / 32) {
            const size_t high = low + width;
            const double below = powers.log_level(low - side, side);
            const double above = powers.log_level(high, side);
            const double over_all = powers.log_level(low, width) - std::max(below, above);
            if (over_all < least) {
                continue;
            }
            const double at_edges = std::min(powers.log_level(low, side) - below,
                                             powers.log_level(high - side, side) - above);
            if (at_edges > least / 2) {
                const auto from = static_cast<double>(powers.edge_near(low, side, 1));
                const auto to = static_cast<double>(powers.edge_near(high, side, -1));
                found.emplace(
                    over_all + at_edges,
                    band{std::remainder((from + to - 1) / 2 / bins, 1), (to - from) / bins});
            }
        }
    }
    std::vector<band> bands;
    for (const auto& [contrast, one] : found) {
        const auto is_like = [&one = one](const band& other) { return other.is_like(one); };
        if (bands.size() < most_bands && std::none_of(bands.begin(), bands.end(), is_like)) {
            bands.push_back(one);
        }
    }
    return bands;
}

} // namespace gr::voronoi::modem
