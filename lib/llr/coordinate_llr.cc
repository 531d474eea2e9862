// LLRs of Gray-coded fields that each depend on one coordinate. After the earlier levels' coset is
// removed and the rest rescaled, the points are the integers, within limits for QAM.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/coordinate_llr.cc"
#include <hwy/foreach_target.h>

#include "llr/coordinate_chunk.h"
#include "simd/ops-inl.h"

#include <hwy/contrib/math/math-inl.h>

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

using floats = hn::ScalableTag<float>;
using ints = hn::RebindToSigned<floats>;
using real = hn::Vec<floats>;
using whole = hn::Vec<ints>;

constexpr int max_width = 20;
constexpr float no_point = 1e30F;

// The nearest point z, and how far the points go on either side of it.
struct position {
    whole z;
    real error; // y - z
    real below;
    real above;
};

HWY_INLINE whole gray(whole value) { return hn::Xor(value, hn::ShiftRight<1>(value)); }

HWY_INLINE hn::Mask<floats> is_set(whole value, int bit)
{
    return hn::RebindMask(floats(), hn::TestBit(value, hn::Set(ints(), 1 << bit)));
}

class coordinate_demodulator : public demodulator
{
public:
    coordinate_demodulator(const scheme& design, size_t level, receiver_mode mode)
        : d_chunk(*design.points()), d_dimension(design.points()->dimension()),
          d_shift(design.labels()->planes_below(level).value()),
          d_width(design.labels()->widths(level)[0]), d_sums(mode == receiver_mode::best),
          d_ball_default(static_cast<float>(design.options().ball_default)),
          d_llr(d_width * d_chunk.size), d_error(d_chunk.size)
    {
        if (design.options().ball_radius2 && !d_sums && !design.labels()->is_top(level)) {
            d_radius = std::floor(std::sqrt(static_cast<float>(*design.options().ball_radius2)));
        }
    }

    void llr(const observation& seen, float* out) override
    {
        const float noise = std::ldexp(seen.noise, -2 * d_shift);
        for (size_t first = 0; first < seen.count; first += coordinate_chunk::symbols) {
            const size_t values = d_chunk.load(seen, first) * d_dimension;
            if (d_width == 1) {
                demodulate<1>(noise);
                std::copy_n(d_llr.begin(), values, out);
            } else {
                demodulate<0>(noise);
                for (int bit = 0; bit < d_width; ++bit) {
                    const float* plane = &d_llr[(d_width - 1 - bit) * d_chunk.size];
                    for (size_t i = 0; i < values; ++i) {
                        out[i * d_width + bit] = plane[i];
                    }
                }
            }
            if (d_radius < no_point) {
                fill_empty_balls(values, noise, out);
            }
            out += values * d_width;
        }
    }

private:
    HWY_INLINE position locate(size_t i) const
    {
        const floats d;
        const whole residue =
            hn::And(hn::LoadU(ints(), &d_chunk.coset[i]), hn::Set(ints(), (1 << d_shift) - 1));
        const real y = (hn::LoadU(d, &d_chunk.y[i]) - hn::ConvertTo(d, residue)) *
                       hn::Set(d, 1.0F / static_cast<float>(1 << d_shift));
        const real low =
            hn::ConvertTo(d, hn::ShiftRightSame(hn::LoadU(ints(), &d_chunk.low[i]), d_shift));
        const real high =
            hn::ConvertTo(d, hn::ShiftRightSame(hn::LoadU(ints(), &d_chunk.high[i]), d_shift));
        const real z = hn::Clamp(round_to_integer(d, y), low, high);
        const real radius = hn::Set(d, d_radius);
        return {hn::ConvertTo(ints(), z), y - z, hn::Min(z - low, radius),
                hn::Min(high - z, radius)};
    }

    // How much farther than z, squared, is the nearest point whose `bit` differs. A Gray bit keeps
    // its value for 2^(bit + 1) points; the highest one, for half as many.
    static HWY_INLINE real excess_to_opposite(const position& at, int bit, int width)
    {
        const floats d;
        const bool highest = bit == width - 1;
        const int run = highest ? 1 << bit : 2 << bit;
        const real place = hn::ConvertTo(
            d, hn::And(at.z + hn::Set(ints(), highest ? 0 : run / 2), hn::Set(ints(), run - 1)));
        const real down = place + hn::Set(d, 1);
        const real up = hn::Set(d, static_cast<float>(run)) - place;
        const real twice = at.error + at.error;
        const real none = hn::Set(d, no_point);
        return hn::Min(hn::IfThenElse(down > at.below, none, down * (down + twice)),
                       hn::IfThenElse(up > at.above, none, up * (up - twice)));
    }

    // A Width of 0 means d_width.
    template <int Width>
    HWY_NOINLINE void demodulate(float noise)
    {
        const floats d;
        const int width = Width != 0 ? Width : d_width;
        const int steps = d_sums ? reach(noise, 128) : 0;
        const real precision = hn::Set(d, 1 / noise);
        const real tiny = hn::Set(d, 1e-18F); // products of two stay normal numbers
        const real decay = hn::Max(hn::Set(d, std::exp(-2 / noise)), tiny);
        const whole field = hn::Set(ints(), (1 << width) - 1);
        for (size_t i = 0; i < d_chunk.size; i += hn::Lanes(d)) {
            const position at = locate(i);
            const whole label = gray(hn::And(at.z, field));
            // Likelihoods relative to that of z. Their ratio from step to step decays
            // geometrically.
            real total = hn::Set(d, 1);
            real opposite[Width != 0 ? Width : max_width];
            for (int bit = 0; bit < width; ++bit) {
                opposite[bit] = hn::Zero(d);
            }
            for (int side = -1; side <= 1 && steps > 0; side += 2) {
                const real exponent =
                    hn::MulSub(at.error, hn::Set(d, 2.0F * side), hn::Set(d, 1)) * precision;
                real ratio = hn::Exp(d, hn::Clamp(exponent, hn::Set(d, -41), hn::Zero(d)));
                real weight = hn::Set(d, 1);
                for (int step = 1; step <= steps; ++step) {
                    weight = hn::Max(weight * ratio, tiny);
                    ratio = hn::Max(ratio * decay, tiny);
                    const real term = hn::IfThenZeroElse(hn::Set(d, static_cast<float>(step)) >
                                                             (side < 0 ? at.below : at.above),
                                                         weight);
                    const whole change =
                        hn::Xor(label, gray(hn::And(at.z + hn::Set(ints(), side * step), field)));
                    total += term;
                    for (int bit = 0; bit < width; ++bit) {
                        opposite[bit] += hn::IfThenElseZero(is_set(change, bit), term);
                    }
                }
            }
            for (int bit = 0; bit < width; ++bit) {
                const real excess = excess_to_opposite(at, bit, width);
                real size =
                    hn::Min(excess, hn::Set(d, no_point * std::min(noise, 1.0F))) * precision;
                // Near the horizon the sum lacks terms, and the nearest point decides anyway.
                const auto summable =
                    hn::And(size<hn::Set(d, llr_horizon - 2), opposite[bit]> hn::Zero(d));
                if (!hn::AllFalse(d, summable)) {
                    const real odds =
                        hn::Max(total - opposite[bit], tiny) / hn::Max(opposite[bit], tiny);
                    size = hn::IfThenElse(summable, hn::Log(d, odds), size);
                }
                hn::StoreU(hn::IfThenElse(is_set(label, bit), size, hn::Neg(size)), d,
                           &d_llr[bit * d_chunk.size + i]);
            }
            hn::StoreU(at.error, d, &d_error[i]);
        }
    }

    // Where no point of the ball has the other value of a bit, its distance counts as r.
    void fill_empty_balls(size_t values, float noise, float* out) const
    {
        for (size_t first = 0; first < values; first += d_dimension) {
            float nearest = 0;
            for (size_t i = first; i < first + d_dimension; ++i) {
                nearest += d_error[i] * d_error[i];
            }
            for (size_t i = first * d_width; i < (first + d_dimension) * d_width; ++i) {
                if (std::abs(out[i]) * noise > 1e20F) {
                    out[i] = std::copysign((d_ball_default - nearest) / noise, out[i]);
                }
            }
        }
    }

    coordinate_chunk d_chunk;
    size_t d_dimension;
    int d_shift;
    int d_width;
    bool d_sums;
    float d_ball_default;
    float d_radius = no_point;
    std::vector<float> d_llr; // by bit, lowest first
    std::vector<float> d_error;
};

} // namespace

std::unique_ptr<demodulator>
new_coordinate_demodulator(const scheme& design, size_t level, receiver_mode mode)
{
    return std::make_unique<coordinate_demodulator>(design, level, mode);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace gr::voronoi {

HWY_EXPORT(new_coordinate_demodulator);

std::unique_ptr<demodulator>
make_coordinate_demodulator(const scheme& design, size_t level, receiver_mode mode)
{
    return HWY_DYNAMIC_DISPATCH(new_coordinate_demodulator)(design, level, mode);
}

} // namespace gr::voronoi
#endif
