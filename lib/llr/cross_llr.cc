// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs of the Gray-coded top level of cross QAM and TDHQ, whose two coordinates do not separate:
// from the points in a square window around the nearest one, which reaches past the horizon. Bits
// that are constant there get the horizon. Paper mode is its (31).
#include "bits.h"
#include "lattice/qam.h"
#include "llr/demodulator.h"
#include "llr/label_trellis.h"

#include <array>

namespace gr::voronoi {
namespace {

constexpr int max_plane_bits = 12;
constexpr int max_side = 1 << max_plane_bits / 2;

using label_table = label_trellis::section;

class cross_demodulator : public demodulator
{
public:
    cross_demodulator(const qam_constellation& points, int planes, receiver_mode mode)
        : d_points(points), d_planes(planes), d_sums(mode == receiver_mode::best)
    {
        for (const qam_plane& part : points.parts()) {
            d_tables.push_back(tabulate(part, planes));
        }
    }

    void llr(const observation& seen, float* out) override
    {
        d_z.resize(seen.count * d_points.dimension());
        d_points.decide(seen.y, seen.coset, seen.count, d_planes, d_z.data());
        const float scale = std::ldexp(1.0F, -2 * d_planes);
        const float spacing = std::ldexp(1.0F, d_planes);
        const int most_steps = reach(seen.noise * scale, max_side);
        for (size_t i = 0; i < d_z.size();) {
            for (const label_table& table : d_tables) {
                const float noise = seen.noise_at(i) * scale;
                const int steps =
                    seen.varying_noise != nullptr ? reach(noise, max_side) : most_steps;
                const int32_t x = (d_z[i] >> d_planes) - table.origin[0];
                const int32_t y = (d_z[i + 1] >> d_planes) - table.origin[1];
                for (const int32_t centre : {x, y}) {
                    const float error = (seen.y[i] - static_cast<float>(d_z[i])) / spacing;
                    axis& along = d_axes[i++ % 2];
                    along.first = std::max(centre - steps, 0);
                    along.last = std::min(centre + steps, table.side - 1);
                    for (int32_t place = along.first; place <= along.last; ++place) {
                        const auto away = static_cast<float>(place - centre);
                        along.cost[place] = away * (away - 2 * error) / noise;
                    }
                }
                demodulate(table, table.labels[x * table.side + y], out);
                out += table.bits;
            }
        }
    }

private:
    // The window's places in the table, and what each costs more than the nearest point's.
    struct axis {
        int32_t first;
        int32_t last;
        std::array<float, max_side> cost;
    };

    void demodulate(const label_table& table, int32_t nearest, float* out) const
    {
        // Likelihoods relative to the nearest point: their sum, or the greatest.
        std::array<float, max_plane_bits> opposite{};
        float total = 0;
        for (int32_t x = d_axes[0].first; x <= d_axes[0].last; ++x) {
            for (int32_t y = d_axes[1].first; y <= d_axes[1].last; ++y) {
                const int32_t label = table.labels[x * table.side + y];
                const float cost = d_axes[0].cost[x] + d_axes[1].cost[y];
                if (label == label_trellis::absent || cost > llr_horizon) {
                    continue;
                }
                const float weight = std::exp(-std::max(cost, 0.0F));
                total += weight;
                for (uint32_t change = label ^ nearest; change != 0; change &= change - 1) {
                    float& sum = opposite[trailing_zeros(change)];
                    sum = d_sums ? sum + weight : std::max(sum, weight);
                }
            }
        }
        for (int bit = table.bits; bit-- > 0;) {
            const float same = d_sums ? total - opposite[bit] : 1;
            const float size = opposite[bit] > 0 ? std::log(same / opposite[bit]) : llr_horizon;
            *out++ = (nearest >> bit & 1) != 0 ? size : -size;
        }
    }

    const qam_constellation& d_points;
    int d_planes;
    bool d_sums;
    std::vector<label_table> d_tables;
    std::vector<int32_t> d_z;
    axis d_axes[2] = {};
};

} // namespace

std::unique_ptr<demodulator>
make_cross_demodulator(const qam_constellation& points, int planes, receiver_mode mode)
{
    return std::make_unique<cross_demodulator>(points, planes, mode);
}

} // namespace gr::voronoi
