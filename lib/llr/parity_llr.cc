// SPDX-License-Identifier: GPL-3.0-or-later
// Summed LLRs of one plane: of the parity of z, given y = z + noise. This is the paper's (44)
// with sums for its minima.
//
// That is one function of the distance f from y to the nearest integer, (1 - 2f) / N for max-log
// plus a smooth correction. A polynomial fitted to the correction, once for each noise power, is
// good to 5e-4.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/parity_llr.cc"
#include <hwy/foreach_target.h>

#include "lattice/known_planes-inl.h"
#include "llr/coordinate_chunk.h"

#include <array>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr int terms = 10;

double correction(double distance, double noise)
{
    const int steps = reach(static_cast<float>(noise), 128) + 1;
    double sums[2] = {};
    for (int step = -steps; step <= steps; ++step) {
        const int odd = step & 1;
        sums[odd] += std::exp(
            ((odd - distance) * (odd - distance) - (step - distance) * (step - distance)) / noise);
    }
    return std::log(sums[0] / sums[1]);
}

// Chebyshev's interpolant on [0, span], in powers of 2 f / span - 1 from the lowest.
std::array<float, terms> fit_correction(double span, double noise)
{
    std::array<double, terms> nodes{};
    std::array<double, terms> values{};
    for (int k = 0; k < terms; ++k) {
        nodes[k] = std::cos(M_PI * (k + 0.5) / terms);
        values[k] = correction(span * (nodes[k] + 1) / 2, noise);
    }
    // Newton's divided differences, then their expansion.
    for (int order = 1; order < terms; ++order) {
        for (int k = terms - 1; k >= order; --k) {
            values[k] = (values[k] - values[k - 1]) / (nodes[k] - nodes[k - order]);
        }
    }
    for (int order = terms - 2; order >= 0; --order) {
        for (int k = order; k < terms - 1; ++k) {
            values[k] -= nodes[order] * values[k + 1];
        }
    }
    std::array<float, terms> powers{};
    std::copy(values.begin(), values.end(), powers.begin());
    return powers;
}

// Up to this noise, the end of a row of QAM points matters only where it is the nearest point, and
// there only its one neighbour does. What that leaves out is below 0.002.
constexpr float most_noise_for_row_ends = 0.32F;

class parity_demodulator : public demodulator
{
public:
    parity_demodulator(const labeling& labels, size_t level)
        : d_ends(*labels.points()), d_shift(labels.planes_below(level).value()),
          d_general(make_coordinate_demodulator(labels, level, {receiver_mode::best, {}, 0}))
    {
    }

    void llr(const observation& seen, float* out) override
    {
        const float noise = std::ldexp(seen.noise, -2 * d_shift);
        const bool rows_end = !d_ends.points.wraps();
        if (seen.varying_noise != nullptr ||
            (rows_end && noise > most_noise_for_row_ends && !has_rows_of_two())) {
            d_general->llr(seen, out);
            return;
        }
        const float span = std::min(0.5F, 2.5F * noise); // past it the correction has died out
        const llr_curve curve{1 / noise, 2 / span, fit_correction(span, noise)};
        const size_t n = d_ends.dimension;
        if (!rows_end) {
            evaluate<false>(curve, seen.y, seen.coset, seen.count * n, out);
            return;
        }
        for (size_t first = 0; first < seen.count; first += d_ends.symbols) {
            const size_t count = d_ends.load(seen, first);
            evaluate<true>(curve, seen.y + first * n, seen.coset + first * n, count * n,
                           out + first * n);
        }
    }

private:
    struct llr_curve {
        float precision;
        float stretch; // from the distance to the correction's variable
        std::array<float, terms> correction;
    };

    // Then every point is an end with one neighbour, at any noise.
    bool has_rows_of_two() const
    {
        const auto& box = d_ends.points.box();
        return d_ends.points.has_fixed_row_ends() &&
               *std::max_element(box.begin(), box.end()) >> d_shift == 2;
    }

    template <bool RowsEnd>
    void evaluate(const llr_curve& curve,
                  const float* received,
                  const int32_t* coset,
                  size_t count,
                  float* out) const
    {
        const auto c = curve.correction;
        const known_planes known(d_shift);
        const float precision = curve.precision;
        const float stretch = curve.stretch;
        const int32_t* low = d_ends.low.data();
        const int32_t* high = d_ends.high.data();
        for_each_vector(count, [=](auto d, size_t i) HWY_ATTR {
            const hn::RebindToSigned<decltype(d)> di;
            const auto one = hn::Set(d, 1);
            const auto y = known.rescaled(d, received + i, coset + i);
            auto nearest = round_to_integer(d, y);
            auto f = hn::Abs(y - nearest);
            const auto t = hn::Min(hn::MulSub(f, hn::Set(d, stretch), one), one);
            auto rest = hn::MulAdd(polynomial(d, t * t, c[9], c[7], c[5], c[3], c[1]), t,
                                   polynomial(d, t * t, c[8], c[6], c[4], c[2], c[0]));
            if (RowsEnd) {
                const auto first = known.rescaled_end(d, low + i);
                const auto last = known.rescaled_end(d, high + i);
                const auto inward = hn::Min(y - first, last - y);
                const auto at_end = inward <= hn::Set(d, 0.5F);
                nearest = hn::Clamp(nearest, first, last);
                f = hn::IfThenElse(at_end, inward, f);
                rest = hn::IfThenZeroElse(at_end, rest);
            }
            const auto size = hn::MulAdd(one - (f + f), hn::Set(d, precision), rest);
            const auto is_odd = hn::TestBit(hn::ConvertTo(di, nearest), hn::Set(di, 1));
            hn::StoreU(hn::IfThenElse(hn::RebindMask(d, is_odd), size, hn::Neg(size)), d, out + i);
        });
    }

    row_ends d_ends;
    int d_shift;
    std::unique_ptr<demodulator> d_general;
};

} // namespace

std::unique_ptr<demodulator> make_parity_demodulator(const labeling& labels, size_t level)
{
    return std::make_unique<parity_demodulator>(labels, level);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_parity_demodulator);
#endif
