// LLRs of Gray-coded fields that each depend on one coordinate. After the earlier levels' coset is
// removed and the rest rescaled, the points are the integers, within limits for QAM.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/coordinate_llr.cc"
#include <hwy/foreach_target.h>

#include "llr/coordinate_chunk.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

using floats = hn::ScalableTag<float>;
using ints = hn::RebindToSigned<floats>;
using real = hn::Vec<floats>;
using whole = hn::Vec<ints>;

constexpr size_t lanes = hn::MaxLanes(floats());
constexpr int max_reach = 128;
constexpr float tiny = 1e-18F; // the product of two is still a normal number
constexpr float no_point = 1e30F;

HWY_INLINE whole gray(whole value) { return hn::Xor(value, hn::ShiftRight<1>(value)); }

HWY_INLINE hn::Mask<floats> is_set(whole value, int bit)
{
    return hn::RebindMask(floats(), hn::TestBit(value, hn::Set(ints(), 1 << bit)));
}

HWY_INLINE real load(const std::vector<float>& values, size_t i)
{
    return hn::LoadU(floats(), &values[i]);
}

HWY_INLINE void store(real value, std::vector<float>& values, size_t i)
{
    hn::StoreU(value, floats(), &values[i]);
}

// Each step is a short loop over a chunk, which lets the processor overlap its long latencies.
class coordinate_demodulator : public demodulator
{
public:
    coordinate_demodulator(const scheme& design, size_t level, receiver_mode mode)
        : d_chunk(*design.points()), d_shift(design.labels()->planes_below(level).value()),
          d_width(design.labels()->widths(level)[0]), d_sums(mode == receiver_mode::best),
          d_ball_default(static_cast<float>(design.options().ball_default)),
          d_nearest(d_chunk.size),
          d_error(d_chunk.size), d_room{d_error, d_error}, d_ratio{d_error, d_error},
          d_total(d_chunk.size), d_llr(d_width, d_error)
    {
        if (design.options().ball_radius2 && !d_sums && !design.labels()->is_top(level)) {
            d_radius = std::floor(std::sqrt(static_cast<float>(*design.options().ball_radius2)));
        }
    }

    void llr(const observation& seen, float* out) override
    {
        const float noise = std::ldexp(seen.noise, -2 * d_shift);
        for (size_t first = 0; first < seen.count; first += d_chunk.symbols) {
            const size_t values = d_chunk.load(seen, first) * d_chunk.dimension;
            locate();
            if (d_sums) {
                first_ratios(noise);
                d_width == 1 ? sum_by_parity(noise) : sum_by_bit(noise);
            }
            for (int bit = 0; bit < d_width; ++bit) {
                if (d_sums) {
                    take_log_odds(d_llr[bit]);
                }
                finish(bit, noise);
                write(d_llr[bit].data(), values, out + d_width - 1 - bit);
            }
            if (d_radius < no_point) {
                fill_empty_balls(values, noise, out);
            }
            out += values * d_width;
        }
    }

private:
    void locate()
    {
        const floats d;
        const whole residues = hn::Set(ints(), (1 << d_shift) - 1);
        const real shrink = hn::Set(d, 1.0F / static_cast<float>(1 << d_shift));
        const real radius = hn::Set(d, d_radius);
        const auto end_of = [shift = d_shift](const int32_t* limit) HWY_ATTR {
            return hn::ConvertTo(floats(), hn::ShiftRightSame(hn::LoadU(ints(), limit), shift));
        };
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const whole residue = hn::And(hn::LoadU(ints(), &d_chunk.coset[i]), residues);
            const real y = (load(d_chunk.y, i) - hn::ConvertTo(d, residue)) * shrink;
            const real low = end_of(&d_chunk.low[i]);
            const real high = end_of(&d_chunk.high[i]);
            const real z = hn::Clamp(round_to_integer(d, y), low, high);
            store(z, d_nearest, i);
            store(y - z, d_error, i);
            store(hn::Min(z - low, radius), d_room[0], i);
            store(hn::Min(high - z, radius), d_room[1], i);
        }
    }

    void first_ratios(float noise)
    {
        const floats d;
        for (int side = 0; side < 2; ++side) {
            const real slope = hn::Set(d, (side == 0 ? -2.0F : 2.0F) / noise);
            const real base = hn::Set(d, 1 / noise);
            for (size_t i = 0; i < d_chunk.size; i += lanes) {
                const real exponent = hn::MulSub(load(d_error, i), slope, base);
                store(quick_exp(d, hn::Clamp(exponent, hn::Set(d, -41), hn::Zero(d))),
                      d_ratio[side], i);
            }
        }
    }

    // Calls add(step, likelihood relative to the nearest point's) for the points on both sides.
    // From one to the next, the ratio of likelihoods shrinks by `decay`.
    template <class Add>
    HWY_INLINE void visit_neighbours(size_t i, int steps, real decay, Add add) const
    {
        const floats d;
        const real least = hn::Set(d, tiny);
        for (int side = 0; side < 2; ++side) {
            real ratio = load(d_ratio[side], i);
            real room = load(d_room[side], i);
            real weight = ratio;
            for (int step = 1;; ++step) {
                add(side == 0 ? -step : step, hn::IfThenElseZero(room > hn::Zero(d), weight));
                if (step == steps) {
                    break;
                }
                room -= hn::Set(d, 1);
                ratio = hn::Max(ratio * decay, least);
                weight = hn::Max(weight * ratio, least);
            }
        }
    }

    static HWY_INLINE real decay_at(float noise)
    {
        return hn::Set(floats(), std::max(std::exp(-2 / noise), tiny));
    }

    void sum_by_parity(float noise)
    {
        // Both values are within one step, so the sums can stop much sooner: at 1e-5 of them.
        const int steps = std::max(2, reach(noise, max_reach, 13.2F));
        const real decay = decay_at(noise);
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            real even = hn::Set(floats(), 1);
            real odd = hn::Zero(floats());
            visit_neighbours(i, steps, decay, [&](int step, real weight) HWY_ATTR {
                if (step % 2 != 0) {
                    odd += weight;
                } else {
                    even += weight;
                }
            });
            store(even + odd, d_total, i);
            store(odd, d_llr[0], i);
        }
    }

    void sum_by_bit(float noise)
    {
        const int steps = reach(noise, max_reach);
        const real decay = decay_at(noise);
        const whole field = hn::Set(ints(), (1 << d_width) - 1);
        whole changes[2 * max_reach];
        real weights[2 * max_reach];
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const whole z = hn::ConvertTo(ints(), load(d_nearest, i));
            real total = hn::Set(floats(), 1);
            int count = 0;
            visit_neighbours(i, steps, decay, [&](int step, real weight) HWY_ATTR {
                changes[count] = gray(hn::And(hn::Xor(z, z + hn::Set(ints(), step)), field));
                weights[count++] = weight;
                total += weight;
            });
            store(total, d_total, i);
            for (int bit = 0; bit < d_width; ++bit) {
                real opposite = hn::Zero(floats());
                for (int k = 0; k < count; ++k) {
                    opposite += hn::IfThenElseZero(is_set(changes[k], bit), weights[k]);
                }
                store(opposite, d_llr[bit], i);
            }
        }
    }

    void take_log_odds(std::vector<float>& opposite) const
    {
        const real least = hn::Set(floats(), tiny);
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const real against = hn::Max(load(opposite, i), least);
            store(quick_log(floats(), hn::Max(load(d_total, i) - against, least) / against),
                  opposite, i);
        }
    }

    // Gives the LLR its sign, and its max-log size where there is no sum or it is near the horizon.
    // A Gray bit keeps its value for 2^(bit + 1) points; the highest one, for half as many.
    void finish(int bit, float noise)
    {
        const floats d;
        const bool highest = bit == d_width - 1;
        const int run = highest ? 1 << bit : 2 << bit;
        const whole phase = hn::Set(ints(), highest ? 0 : run / 2);
        const real none = hn::Set(d, no_point * std::min(noise, 1.0F));
        const real precision = hn::Set(d, 1 / noise);
        const real trusted = hn::Set(d, d_sums ? llr_horizon - 2 : -no_point);
        std::vector<float>& llr = d_llr[bit];
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const whole z = hn::ConvertTo(ints(), load(d_nearest, i)) + phase;
            const real place = hn::ConvertTo(d, hn::And(z, hn::Set(ints(), run - 1)));
            const real down = place + hn::Set(d, 1);
            const real up = hn::Set(d, static_cast<float>(run)) - place;
            const real twice = load(d_error, i) + load(d_error, i);
            const real excess =
                hn::Min(hn::IfThenElse(down > load(d_room[0], i), none, down * (down + twice)),
                        hn::IfThenElse(up > load(d_room[1], i), none, up * (up - twice)));
            const real summed = load(llr, i);
            const real size = hn::IfThenElse(summed < trusted, summed, excess * precision);
            store(hn::IfThenElse(is_set(z, highest ? bit : bit + 1), size, hn::Neg(size)), llr, i);
        }
    }

    void write(const float* llr, size_t values, float* out) const
    {
        const size_t stride = d_width;
        if (stride == 1) {
            std::copy_n(llr, values, out);
            return;
        }
#pragma GCC unroll 8
        for (size_t i = 0; i < values; ++i) {
            out[i * stride] = llr[i];
        }
    }

    // Where no point of the ball has the other value of a bit, its distance counts as r.
    void fill_empty_balls(size_t values, float noise, float* out) const
    {
        for (size_t first = 0; first < values; first += d_chunk.dimension) {
            float nearest = 0;
            for (size_t i = first; i < first + d_chunk.dimension; ++i) {
                nearest += d_error[i] * d_error[i];
            }
            for (size_t i = first * d_width; i < (first + d_chunk.dimension) * d_width; ++i) {
                if (std::abs(out[i]) * noise > 1e20F) {
                    out[i] = std::copysign((d_ball_default - nearest) / noise, out[i]);
                }
            }
        }
    }

    coordinate_chunk d_chunk;
    int d_shift;
    int d_width;
    bool d_sums;
    float d_ball_default;
    float d_radius = no_point;
    // Of each coordinate of the chunk:
    std::vector<float> d_nearest;
    std::vector<float> d_error;            // y minus the nearest point
    std::vector<float> d_room[2];          // the number of points below and above that
    std::vector<float> d_ratio[2];         // the relative likelihood of the first of them
    std::vector<float> d_total;            // that of all points
    std::vector<std::vector<float>> d_llr; // by bit, lowest first; at first the other value's share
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
