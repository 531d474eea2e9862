// Summed LLRs of one plane of a Voronoi constellation: of the parity of z, given y = z + noise.
//
// That is one function of the distance f from y to the nearest integer, (1 - 2f) / N for max-log
// plus a smooth correction. A polynomial fitted to the correction, once for each noise power, is
// good to 5e-4.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/parity_llr.cc"
#include <hwy/foreach_target.h>

#include "llr/demodulator.h"
#include "simd/ops-inl.h"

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

class parity_demodulator : public demodulator
{
public:
    parity_demodulator(size_t dimension, int shift) : d_dimension(dimension), d_shift(shift) {}

    void llr(const observation& seen, float* out) override
    {
        const float noise = std::ldexp(seen.noise, -2 * d_shift);
        const float span = std::min(0.5F, 2.5F * noise); // past it the correction has died out
        const auto c = fit_correction(span, noise);
        const int32_t residues = (1 << d_shift) - 1;
        const float shrink = std::ldexp(1.0F, -d_shift);
        const float precision = 1 / noise;
        const float stretch = 2 / span;
        for_each_vector(seen.count * d_dimension, [=](auto d, size_t i) HWY_ATTR {
            const hn::RebindToSigned<decltype(d)> di;
            const auto residue =
                hn::ConvertTo(d, hn::And(hn::LoadU(di, seen.coset + i), hn::Set(di, residues)));
            const auto y = (hn::LoadU(d, seen.y + i) - residue) * hn::Set(d, shrink);
            const auto nearest = round_to_integer(d, y);
            const auto f = hn::Abs(y - nearest);
            const auto t =
                hn::Min(hn::MulSub(f, hn::Set(d, stretch), hn::Set(d, 1)), hn::Set(d, 1));
            const auto rest = hn::MulAdd(polynomial(d, t * t, c[9], c[7], c[5], c[3], c[1]), t,
                                         polynomial(d, t * t, c[8], c[6], c[4], c[2], c[0]));
            const auto size = hn::MulAdd(hn::Set(d, 1) - (f + f), hn::Set(d, precision), rest);
            const auto is_odd = hn::TestBit(hn::ConvertTo(di, nearest), hn::Set(di, 1));
            hn::StoreU(hn::IfThenElse(hn::RebindMask(d, is_odd), size, hn::Neg(size)), d, out + i);
        });
    }

private:
    size_t d_dimension;
    int d_shift;
};

} // namespace

std::unique_ptr<demodulator> new_parity_demodulator(size_t dimension, int shift)
{
    return std::make_unique<parity_demodulator>(dimension, shift);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(new_parity_demodulator);

std::unique_ptr<demodulator> make_parity_demodulator(size_t dimension, int planes_below)
{
    return HWY_DYNAMIC_DISPATCH(new_parity_demodulator)(dimension, planes_below);
}

} // namespace gr::voronoi
#endif
