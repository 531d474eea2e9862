// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs of a square QAM's Gray bits, where each point has a prior and each sample its own noise.
//
// A deep fade makes the whole row of points likely, so the sums always take all of it. Sums over
// neighbours in pairs then serve one bit after the other, from the lowest.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/prior_llr.cc"
#include <hwy/foreach_target.h>

#include "lattice/refined_constellation.h"
#include "llr/coordinate_chunk.h"
#include "simd/ops-inl.h"
#include "simd/transpose.h"

#include <numeric>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr size_t lanes = hn::MaxLanes(floats());

class prior_demodulator : public demodulator
{
public:
    explicit prior_demodulator(const labeling& labels)
        : d_chunk(*labels.points()), d_width(labels.widths(0)[0]), d_points(1 << d_width),
          d_period(std::lcm(d_chunk.dimension, lanes)), d_llr(d_width * d_chunk.size)
    {
        const auto prior = labels.points()->prior();
        for (size_t first = 0; first < d_period; first += lanes) {
            for (size_t i = 0; i < d_points * lanes; ++i) {
                const double chance = prior[(first + i % lanes) % prior.size()][i / lanes];
                d_log_prior.push_back(static_cast<float>(std::log2(chance)));
            }
        }
    }

    void llr(const observation& seen, float* out) override
    {
        std::fill(d_chunk.noise.begin(), d_chunk.noise.end(), seen.noise);
        for (size_t first = 0; first < seen.count; first += d_chunk.symbols) {
            const size_t values = d_chunk.load(seen, first) * d_chunk.dimension;
            demap(values, llr_horizon,
                  [](size_t) HWY_ATTR { return [](real prior) HWY_ATTR { return prior; }; });
            transpose(d_llr.data(), d_chunk.size, d_width, values, out, d_width);
            out += values * d_width;
        }
    }

    strided<const float> llr_by_bit(const observation& seen,
                                    const uint32_t* coordinates,
                                    size_t count,
                                    float limit) override
    {
        if (d_period != lanes) {
            return {};
        }
        int32_t places[128] = {}; // of each coordinate's priors in a vector
        for (size_t i = 0; i < count; ++i) {
            d_chunk.y[i] = seen.y[coordinates[i]];
            d_chunk.noise[i] = seen.noise_at(coordinates[i]);
            places[i] = static_cast<int32_t>(coordinates[i] % lanes);
        }
        demap(count, limit, [&](size_t i) HWY_ATTR {
            return [own = hn::SetTableIndices(floats(), places + i)](real prior)
                       HWY_ATTR { return hn::TableLookupLanes(prior, own); };
        });
        return {d_llr.data(), d_chunk.size};
    }

private:
    // From the chunk to `d_llr`. order_at(i) puts a point's priors into the order of that vector.
    template <class Order>
    HWY_INLINE void demap(size_t values, float limit, Order order_at)
    {
        for (size_t i = 0; i < values; i += lanes) {
            real weights[1 << refined_constellation::max_width];
            weigh_points(i, order_at(i), weights);
            sum_by_bit(i, weights);
        }
        const floats d;
        const real most = hn::Set(d, std::exp(std::min(limit, llr_horizon)));
        const real least = hn::Set(d, 1) / most;
        for (size_t row = 0; row < d_llr.size(); row += d_chunk.size) {
            for (size_t i = row; i < row + values; i += lanes) {
                hn::StoreU(quick_log(d, hn::Clamp(hn::LoadU(d, &d_llr[i]), least, most)), d,
                           &d_llr[i]);
            }
        }
    }

    // Good to 0.2%, which is far finer than the steps of any decoder.
    static HWY_INLINE real rough_exp2(real x)
    {
        const floats d;
        const hn::RebindToUnsigned<floats> du;
        const real shifter = hn::Set(d, 0x1.8p23F);
        const real shifted = x + shifter; // its low bits hold the nearest integer
        const real rest = polynomial(d, x - (shifted - shifter), 0.2384289F, 0.703448F, 1.000443F);
        return hn::BitCast(d, hn::BitCast(du, rest) + hn::ShiftLeft<23>(hn::BitCast(du, shifted)));
    }

    // Prior times likelihood, with the nearest point's likelihood as 1.
    template <class Order>
    HWY_INLINE void weigh_points(size_t i, Order in_order, real* weights) const
    {
        const floats d;
        const real y = hn::LoadU(d, &d_chunk.y[i]);
        const real precision = hn::Set(d, 1.44269504F) / hn::LoadU(d, &d_chunk.noise[i]);
        const real last = hn::Set(d, static_cast<float>(d_points - 1));
        real steps = hn::Clamp(round_to_integer(d, y), hn::Zero(d), last); // to the nearest
        const real slope = (y - steps) * (precision + precision);
        const float* log_prior = &d_log_prior[i % d_period * d_points];
#pragma GCC unroll 4
        for (size_t point = 0; point < d_points; ++point, steps -= hn::Set(d, 1)) {
            const real exponent = hn::NegMulAdd(steps, hn::MulAdd(steps, precision, slope),
                                                in_order(hn::LoadU(d, log_prior + point * lanes)));
            weights[point] = rough_exp2(hn::Max(exponent, hn::Set(d, -110)));
        }
    }

    // Leaves each bit's odds. Along the row, a Gray bit runs 0, 1, 1, 0.
    HWY_INLINE void sum_by_bit(size_t i, real* weights)
    {
        const floats d;
        for (size_t size = d_points, row = d_width - 1; size > 2; size /= 2, --row) {
            real zeros = hn::Zero(d);
            real ones = hn::Zero(d);
            for (size_t k = 0; k < size; k += 4) {
                zeros += weights[k] + weights[k + 3];
                ones += weights[k + 1] + weights[k + 2];
                weights[k / 2] = weights[k] + weights[k + 1];
                weights[k / 2 + 1] = weights[k + 2] + weights[k + 3];
            }
            hn::StoreU(ones / zeros, d, &d_llr[row * d_chunk.size + i]);
        }
        hn::StoreU(weights[1] / weights[0], d, &d_llr[i]);
    }

    coordinate_chunk d_chunk;
    size_t d_width;
    size_t d_points;
    size_t d_period;                // of the coordinates' priors along the vectors
    std::vector<float> d_log_prior; // to the base 2, by vector, point and lane
    std::vector<float> d_llr;       // by bit, the highest first
};

} // namespace

std::unique_ptr<demodulator> make_prior_demodulator(const labeling& labels)
{
    return std::make_unique<prior_demodulator>(labels);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_prior_demodulator);
#endif
