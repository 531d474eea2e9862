// SPDX-License-Identifier: GPL-3.0-or-later
// Summed LLRs of a trellis constellation's Gray-coded top level. The bits of a point's place depend
// on its own sample. A syndrome bit is wrong if an odd number of the samples under the taps flip
// it.
#include "bits.h"
#include "lattice/trellis_constellation.h"
#include "llr/demodulator.h"

#include <array>

namespace gr::voronoi {
namespace {

constexpr int max_reach = 8;
constexpr int max_place_bits = 12;

class trellis_demodulator : public demodulator
{
public:
    trellis_demodulator(const trellis_constellation& points, int planes)
        : d_points(points), d_planes(planes), d_second_width(floor_log2(points.box()[1]) - planes),
          d_place_bits(points.bits() - 2 * planes - 1)
    {
    }

    void llr(const observation& seen, float* out) override
    {
        std::vector<int32_t> z(2 * seen.count);
        std::vector<int32_t> u(z.size());
        d_points.decide(seen.y, seen.coset, seen.count, d_planes, z.data());
        d_points.decode(z.data(), seen.count, d_planes, u.data());
        const size_t bits = d_place_bits + 1;
        std::vector<cell_flips> flips(seen.count);
        for (size_t t = 0; t < seen.count; ++t) {
            flips[t] = weigh_neighbours(seen.y + 2 * t, &z[2 * t], seen.noise_at(2 * t),
                                        out + t * bits + 1);
        }
        const convolutional_code& code = d_points.code();
        for (size_t t = 0; t < seen.count; ++t) {
            float wrong = 0;
            for (int delay = 0; delay <= code.memory; ++delay) {
                const uint32_t taps =
                    (code.generator[1] >> delay & 1) | (code.generator[0] >> delay & 1) << 1;
                wrong += flips[(t + seen.count - delay) % seen.count][taps] * (1 - 2 * wrong);
            }
            out[t * bits] = llr_of(2 * u[2 * t] >= d_points.box()[0], wrong);
        }
    }

private:
    // For each subset of a cell's two parities, the probability that their sum is wrong.
    using cell_flips = std::array<float, 4>;

    static float llr_of(bool bit, float wrong)
    {
        const float least = std::exp(-llr_horizon);
        const float size =
            wrong > least ? std::log(std::max(1 - wrong, least) / wrong) : llr_horizon;
        return bit ? size : -size;
    }

    uint32_t place_label(const trellis_constellation::location& at) const
    {
        return to_gray(at.place[0] >> d_planes) << d_second_width |
               to_gray(at.place[1] >> d_planes);
    }

    cell_flips
    weigh_neighbours(const float* y, const int32_t* z, float noise, float* place_llrs) const
    {
        const int spacing = 1 << d_planes;
        const float rescaled = std::ldexp(noise, -2 * d_planes);
        const int steps = reach(rescaled, max_reach) * spacing;
        const float beyond = steps == max_reach * spacing ? chance_beyond(max_reach, rescaled) : 0;
        const auto cost = [&](int axis, int step) {
            const auto away = static_cast<float>(step);
            return away * (away - 2 * (y[axis] - static_cast<float>(z[axis]))) / noise;
        };
        const auto centre = d_points.cells().locate(z[0], z[1]);
        const uint32_t label = place_label(centre);
        std::array<float, max_place_bits> opposite{};
        std::array<float, 4> moved{}; // by the change of the cell's parities
        for (int dx = -steps; dx <= steps; dx += spacing) {
            for (int dy = -steps; dy <= steps; dy += spacing) {
                const float excess = cost(0, dx) + cost(1, dy);
                if (excess > llr_horizon) {
                    continue;
                }
                const float weight = std::exp(-std::max(excess, 0.0F));
                const auto at = d_points.cells().locate(z[0] + dx, z[1] + dy);
                moved[((at.cell[0] ^ centre.cell[0]) & 1) +
                      2 * ((at.cell[1] ^ centre.cell[1]) & 1)] += weight;
                for (uint32_t change = label ^ place_label(at); change != 0; change &= change - 1) {
                    opposite[trailing_zeros(change)] += weight;
                }
            }
        }
        const float total = moved[0] + moved[1] + moved[2] + moved[3];
        const auto chance = [&](float weight) {
            return weight / total * (1 - beyond) + beyond / 2;
        };
        for (int bit = d_place_bits; bit-- > 0;) {
            *place_llrs++ = llr_of((label >> bit & 1) != 0, chance(opposite[bit]));
        }
        return {0, chance(moved[1] + moved[3]), chance(moved[2] + moved[3]),
                chance(moved[1] + moved[2])};
    }

    const trellis_constellation& d_points;
    int d_planes;
    int d_second_width;
    int d_place_bits;
};

} // namespace

std::unique_ptr<demodulator> make_trellis_demodulator(const trellis_constellation& points,
                                                      int planes)
{
    return std::make_unique<trellis_demodulator>(points, planes);
}

} // namespace gr::voronoi
