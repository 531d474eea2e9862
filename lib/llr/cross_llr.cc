// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs of the Gray-coded top level of cross QAM and TDHQ, whose two coordinates do not separate:
// from the points in a square window around the nearest one. Bits that are constant there get the
// horizon.
#include "bits.h"
#include "lattice/qam.h"
#include "llr/demodulator.h"

#include <array>

namespace gr::voronoi {
namespace {

constexpr int max_reach = 8;
constexpr int max_plane_bits = 12;

// The labels of one QAM's blocks of 2^planes by 2^planes points, with a margin of absent ones.
class label_table
{
public:
    static constexpr int32_t absent = -1;

    label_table(const qam_plane& part, int planes)
        : d_planes(planes), d_origin{(part.outer[0].low >> planes) - max_reach,
                                     (part.outer[1].low >> planes) - max_reach},
          d_side((part.outer[0].high >> planes) - d_origin.x + 1 + max_reach),
          d_bits(floor_log2(part.width) + floor_log2(part.height) - 2 * planes),
          d_labels(static_cast<size_t>(d_side) * d_side, absent)
    {
        for (int32_t x = 0; x < part.width >> planes; ++x) {
            for (int32_t y = 0; y < part.height >> planes; ++y) {
                d_labels[index(part.encode({x << planes, y << planes}, planes))] =
                    static_cast<int32_t>(to_gray(x) * (part.height >> planes) + to_gray(y));
            }
        }
    }

    int bits() const { return d_bits; }
    ptrdiff_t row_step() const { return d_side; }
    const int32_t* at(qam_plane::point z) const { return &d_labels[index(z)]; }

private:
    size_t index(qam_plane::point z) const
    {
        return ((z.x >> d_planes) - d_origin.x) * d_side + (z.y >> d_planes) - d_origin.y;
    }

    int d_planes;
    qam_plane::point d_origin;
    int32_t d_side;
    int d_bits;
    std::vector<int32_t> d_labels;
};

class cross_demodulator : public demodulator
{
public:
    cross_demodulator(const qam_constellation& points, int planes, receiver_mode mode)
        : d_points(points), d_planes(planes), d_sums(mode == receiver_mode::best)
    {
        for (const qam_plane& part : points.parts()) {
            d_tables.emplace_back(part, planes);
        }
    }

    void llr(const observation& seen, float* out) override
    {
        d_z.resize(seen.count * d_points.dimension());
        d_points.decide(seen.y, seen.coset, seen.count, d_planes, d_z.data());
        const float scale = std::ldexp(1.0F, -2 * d_planes);
        const float spacing = std::ldexp(1.0F, d_planes);
        const int steps = reach(seen.noise * scale, max_reach);
        for (size_t i = 0; i < d_z.size();) {
            for (const label_table& table : d_tables) {
                for (auto& costs : d_cost) {
                    const float error = (seen.y[i] - static_cast<float>(d_z[i])) / spacing;
                    const float noise = seen.noise_at(i) * scale;
                    for (int step = -steps; step <= steps; ++step) {
                        const auto away = static_cast<float>(step);
                        costs[max_reach + step] = away * (away - 2 * error) / noise;
                    }
                    ++i;
                }
                demodulate(table, table.at({d_z[i - 2], d_z[i - 1]}), steps, out);
                out += table.bits();
            }
        }
    }

private:
    void demodulate(const label_table& table, const int32_t* centre, int steps, float* out) const
    {
        // Likelihoods relative to the nearest point: their sum, or the greatest.
        std::array<float, max_plane_bits> opposite{};
        float total = 0;
        for (int dx = -steps; dx <= steps; ++dx) {
            for (int dy = -steps; dy <= steps; ++dy) {
                const int32_t label = centre[dx * table.row_step() + dy];
                const float cost = d_cost[0][max_reach + dx] + d_cost[1][max_reach + dy];
                if (label == label_table::absent || cost > llr_horizon) {
                    continue;
                }
                const float weight = std::exp(-std::max(cost, 0.0F));
                total += weight;
                for (uint32_t change = label ^ *centre; change != 0; change &= change - 1) {
                    float& sum = opposite[__builtin_ctz(change)];
                    sum = d_sums ? sum + weight : std::max(sum, weight);
                }
            }
        }
        for (int bit = table.bits(); bit-- > 0;) {
            const float same = d_sums ? total - opposite[bit] : 1;
            const float size = opposite[bit] > 0 ? std::log(same / opposite[bit]) : llr_horizon;
            *out++ = (*centre >> bit & 1) != 0 ? size : -size;
        }
    }

    const qam_constellation& d_points;
    int d_planes;
    bool d_sums;
    std::vector<label_table> d_tables;
    std::vector<int32_t> d_z;
    std::array<float, 2 * max_reach + 1> d_cost[2] = {}; // of each step along each axis
};

} // namespace

std::unique_ptr<demodulator>
make_cross_demodulator(const qam_constellation& points, int planes, receiver_mode mode)
{
    return std::make_unique<cross_demodulator>(points, planes, mode);
}

} // namespace gr::voronoi
