// SPDX-License-Identifier: GPL-3.0-or-later
// The paper's max-log LLRs for Gray labels, (34). Over the ball (32), which has the integer points
// within R of the rounded sample,
//   LLR = (min |y - e|^2 over points with bit 0  -  min |y - e|^2 over points with bit 1) / noise,
// where the minimum over no points is r.
#include "bits.h"
#include "lattice/lattice_constellation.h"
#include "lattice/rounding.h"
#include "llr/demodulator.h"
#include "text.h"

#include <array>
#include <limits>
#include <numeric>

namespace gr::voronoi {
namespace {

constexpr double max_ball_points = 1 << 20;
constexpr float no_point = std::numeric_limits<float>::infinity();

using coordinates = std::array<int32_t, max_dimension>;

double count_ball_points(size_t dimension, int radius2)
{
    std::vector<double> within(radius2 + 1, 1);
    for (size_t i = 0; i < dimension; ++i) {
        for (int norm = radius2; norm > 0; --norm) {
            for (int step = 1; step * step <= norm; ++step) {
                within[norm] += 2 * within[norm - step * step];
            }
        }
    }
    return within.back();
}

class ball : public demodulator
{
public:
    ball(const lattice_constellation& lattice, const demodulator_settings& settings)
        : d_basis(lattice.basis()),
          d_radius2(settings.ball_radius2.value_or(d_basis.dimension() <= 8 ? 6 : 2)),
          d_default(settings.ball_default)
    {
        const double points = count_ball_points(d_basis.dimension(), d_radius2);
        if (points > max_ball_points) {
            refuse("a ball with R^2 = ", d_radius2, " has ", points, " points in ",
                   d_basis.dimension(), " dimensions; the limit is ",
                   static_cast<int>(max_ball_points));
        }
        for (const auto& row : d_basis.rows()) {
            d_last_bit.push_back(d_excess.size() + row.bits - 1);
            d_excess.resize(d_excess.size() + row.bits);
        }
    }

    void llr(const observation& seen, float* out) override
    {
        const size_t n = d_basis.dimension();
        d_weight.fill(1);
        for (const float* y = seen.y; y < seen.y + seen.count * n; y += n) {
            const float noise = seen.varying_noise != nullptr
                                    ? weigh(seen.varying_noise + (y - seen.y))
                                    : seen.noise;
            coordinates z{};
            float nearest = 0;
            for (size_t i = 0; i < n; ++i) {
                z[i] = round_to_int(y[i]);
                const float error = y[i] - static_cast<float>(z[i]);
                d_slope[i] = 2 * error * d_weight[i];
                nearest += error * error;
            }
            for (size_t i = n; i-- > 0;) {
                d_basis.carry_down(i, z[i] >> d_basis.rows()[i].bits, z.data());
                z[i] &= d_basis.rows()[i].mask();
                d_label[i] = to_gray(z[i]);
            }
            std::fill(d_excess.begin(), d_excess.end(), no_point);
            follow(n, z, d_radius2, 0);
            const float* excess = d_excess.data();
            for (size_t i = 0; i < n; ++i) {
                for (int bit = d_basis.rows()[i].bits; bit-- > 0; ++excess) {
                    const float size =
                        (*excess == no_point ? d_default - nearest : *excess) / noise;
                    *out++ = (d_label[i] >> bit & 1) != 0 ? size : -size;
                }
            }
        }
    }

private:
    // Calls note() for enough points of the ball. A step in one coordinate changes the bits of
    // earlier ones only through its carry, and of the steps with one carry the shortest is best. So
    // only the patterns of carries need to be followed.
    // `v` has taken the carries of the coordinates from `end` on.
    void follow(size_t end, coordinates v, int room, float excess)
    {
        const auto steps = static_cast<int>(std::sqrt(static_cast<float>(room)));
        for (size_t i = end; i-- > 0;) {
            const auto& row = d_basis.rows()[i];
            note(i, v[i] & row.mask(), excess);
            for (int side = -1; side <= 1; side += 2) {
                for (int step = side; step * side <= steps; step += side) {
                    const int32_t carry = (v[i] + step) >> row.bits;
                    const float farther = excess + cost(i, step);
                    note(i, (v[i] + step) & row.mask(), farther);
                    if (carry != (v[i] + step - side) >> row.bits && !row.below_diagonal.empty()) {
                        coordinates carried = v;
                        d_basis.carry_down(i, carry, carried.data());
                        follow(i, carried, room - step * step, farther);
                    }
                }
            }
            if (v[i] >> row.bits != 0) {
                d_basis.carry_down(i, v[i] >> row.bits, v.data());
            }
        }
    }

    float cost(size_t i, int step) const
    {
        return static_cast<float>(step) * (static_cast<float>(step) * d_weight[i] - d_slope[i]);
    }

    // A point that is farther than the centre by `excess` has `value` in coordinate i of its label.
    void note(size_t i, int32_t value, float excess)
    {
        for (uint32_t change = d_label[i] ^ to_gray(value); change != 0; change &= change - 1) {
            float& least = d_excess[d_last_bit[i] - trailing_zeros(change)];
            least = std::min(least, excess);
        }
    }

    // Returns a symbol's mean noise, and weighs each coordinate's distances by how much less it
    // has.
    float weigh(const float* noise)
    {
        const size_t n = d_basis.dimension();
        const float mean = std::accumulate(noise, noise + n, 0.0F) / static_cast<float>(n);
        std::transform(noise, noise + n, d_weight.begin(), [=](float own) { return mean / own; });
        return mean;
    }

    const triangular_basis& d_basis;
    int d_radius2;
    float d_default;
    std::array<float, max_dimension> d_slope{};
    std::array<float, max_dimension> d_weight{};
    std::array<uint32_t, max_dimension> d_label{};
    std::vector<size_t> d_last_bit;
    std::vector<float> d_excess; // for each bit, of the nearest point where it differs
};

} // namespace

std::unique_ptr<demodulator> make_ball_demodulator(const lattice_constellation& points,
                                                   const demodulator_settings& settings)
{
    return std::make_unique<ball>(points, settings);
}

} // namespace gr::voronoi
