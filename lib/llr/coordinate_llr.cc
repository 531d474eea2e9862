// SPDX-License-Identifier: GPL-3.0-or-later
// LLRs of Gray-coded fields that each depend on one coordinate. After the earlier levels' coset is
// removed and the rest rescaled, the points are the integers, within limits for QAM. In paper mode
// these are its (44) over the ball (43) for a hybrid level, and its (31) for square QAM.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/coordinate_llr.cc"
#include <hwy/foreach_target.h>

#include "lattice/known_planes-inl.h"
#include "llr/coordinate_chunk.h"
#include "simd/transpose.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr size_t lanes = hn::MaxLanes(floats());
constexpr int max_reach = 128;
constexpr float tiny = 1e-18F; // the product of two is still a normal number
constexpr float no_point = 1e30F;
// Both values of a parity are within one step, so its sums can stop at 1e-5 of them.
constexpr float parity_nats = 13.2F;
constexpr float bit_nats = llr_horizon + 3;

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

// The noise of a chunk's coordinates, rescaled like them. `decay` is e^(-2 / noise).
struct constant_noise {
    explicit constant_noise(float power)
        : greatest(power), inverse(1 / power), ratio(std::max(std::exp(-2 / power), tiny))
    {
    }

    float at(size_t /*i*/) const { return greatest; }
    int steps(size_t /*i*/, int for_greatest, float /*nats*/) const { return for_greatest; }
    HWY_INLINE real precision(size_t /*i*/) const { return hn::Set(floats(), inverse); }
    HWY_INLINE real decay(size_t /*i*/) const { return hn::Set(floats(), ratio); }

    float greatest;
    float inverse;
    float ratio;
};

struct varying_noise {
    float at(size_t i) const { return powers[i] * scale; }
    // One deep fade must not lengthen the sums of the whole frame.
    HWY_INLINE int steps(size_t i, int for_greatest, float nats) const
    {
        const float most = hn::GetLane(hn::MaxOfLanes(floats(), hn::LoadU(floats(), powers + i)));
        return std::min(for_greatest, std::max(2, reach(most * scale, max_reach, nats)));
    }
    HWY_INLINE real precision(size_t i) const
    {
        return hn::Set(floats(), 1 / scale) / hn::LoadU(floats(), powers + i);
    }
    HWY_INLINE real decay(size_t i) const
    {
        return quick_exp(floats(),
                         hn::Max(precision(i) * hn::Set(floats(), -2), hn::Set(floats(), -41)));
    }

    float greatest;
    const float* powers;
    float scale;
};

// Each step is a short loop over a chunk, which lets the processor overlap its long latencies.
class coordinate_demodulator : public demodulator
{
public:
    coordinate_demodulator(const labeling& labels,
                           size_t level,
                           const demodulator_settings& settings)
        : d_chunk(*labels.points()), d_shift(labels.planes_below(level).value()),
          d_width(labels.widths(level)[0]), d_sums(settings.mode == receiver_mode::best),
          d_ball_default(settings.ball_default), d_nearest(d_chunk.size),
          d_error(d_chunk.size), d_room{d_error, d_error}, d_ratio{d_error, d_error},
          d_total(d_chunk.size), d_llr(d_width * d_chunk.size)
    {
        if (settings.ball_radius2 && !d_sums && !labels.is_top(level)) {
            d_radius = std::floor(std::sqrt(static_cast<float>(*settings.ball_radius2)));
        }
    }

    void llr(const observation& seen, float* out) override
    {
        const float scale = std::ldexp(1.0F, -2 * d_shift);
        if (seen.varying_noise == nullptr) {
            demodulate(seen, constant_noise(seen.noise * scale), out);
        } else {
            demodulate(seen, varying_noise{seen.noise * scale, d_chunk.noise.data(), scale}, out);
        }
    }

private:
    template <class Noise>
    void demodulate(const observation& seen, Noise noise, float* out)
    {
        for (size_t first = 0; first < seen.count; first += d_chunk.symbols) {
            const size_t values = d_chunk.load(seen, first) * d_chunk.dimension;
            locate();
            if (d_sums) {
                first_ratios(noise);
                d_width == 1 ? sum_by_parity(noise) : sum_by_bit(noise);
                take_log_odds();
            }
            for (int bit = 0; bit < d_width; ++bit) {
                finish(bit, noise);
            }
            if (d_width == 1) {
                std::copy_n(d_llr.data(), values, out);
            } else {
                transpose(d_llr.data(), d_chunk.size, d_width, values, out, d_width);
            }
            if (d_radius < no_point) {
                fill_empty_balls(values, noise, out);
            }
            out += values * d_width;
        }
    }

    // Where a bit's values begin in d_llr. Bits count from the lowest.
    size_t row_of(int bit) const { return (d_width - 1 - bit) * d_chunk.size; }

    void locate()
    {
        const floats d;
        const known_planes known(d_shift);
        const real radius = hn::Set(d, d_radius);
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const real y = known.rescaled(d, &d_chunk.y[i], &d_chunk.coset[i]);
            const real low = known.rescaled_end(d, &d_chunk.low[i]);
            const real high = known.rescaled_end(d, &d_chunk.high[i]);
            const real z = hn::Clamp(round_to_integer(d, y), low, high);
            store(z, d_nearest, i);
            store(y - z, d_error, i);
            store(hn::Min(z - low, radius), d_room[0], i);
            store(hn::Min(high - z, radius), d_room[1], i);
        }
    }

    template <class Noise>
    void first_ratios(Noise noise)
    {
        const floats d;
        for (int side = 0; side < 2; ++side) {
            const real slope = hn::Set(d, side == 0 ? -2.0F : 2.0F);
            for (size_t i = 0; i < d_chunk.size; i += lanes) {
                const real precision = noise.precision(i);
                const real exponent = hn::MulSub(load(d_error, i), slope * precision, precision);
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

    template <class Noise>
    void sum_by_parity(Noise noise)
    {
        const int steps = std::max(2, reach(noise.greatest, max_reach, parity_nats));
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            real even = hn::Set(floats(), 1);
            real odd = hn::Zero(floats());
            const int own = noise.steps(i, steps, parity_nats);
            visit_neighbours(i, own, noise.decay(i), [&](int step, real weight) HWY_ATTR {
                if (step % 2 != 0) {
                    odd += weight;
                } else {
                    even += weight;
                }
            });
            store(even + odd, d_total, i);
            store(odd, d_llr, i);
        }
    }

    template <class Noise>
    void sum_by_bit(Noise noise)
    {
        const int steps = reach(noise.greatest, max_reach, bit_nats);
        const whole field = hn::Set(ints(), (1 << d_width) - 1);
        whole changes[2 * max_reach];
        real weights[2 * max_reach];
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const whole z = hn::ConvertTo(ints(), load(d_nearest, i));
            real total = hn::Set(floats(), 1);
            int count = 0;
            const int own = noise.steps(i, steps, bit_nats);
            visit_neighbours(i, own, noise.decay(i), [&](int step, real weight) HWY_ATTR {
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
                store(opposite, d_llr, row_of(bit) + i);
            }
        }
    }

    void take_log_odds()
    {
        const real least = hn::Set(floats(), tiny);
        for (size_t row = 0; row < d_llr.size(); row += d_chunk.size) {
            for (size_t i = 0; i < d_chunk.size; i += lanes) {
                const real against = hn::Max(load(d_llr, row + i), least);
                store(quick_log(floats(), hn::Max(load(d_total, i) - against, least) / against),
                      d_llr, row + i);
            }
        }
    }

    // Gives the LLR its sign, and its max-log size where there is no sum or it is near the horizon.
    // A Gray bit keeps its value for 2^(bit + 1) points; the highest one, for half as many.
    template <class Noise>
    void finish(int bit, Noise noise)
    {
        const floats d;
        const bool highest = bit == d_width - 1;
        const int run = highest ? 1 << bit : 2 << bit;
        const whole phase = hn::Set(ints(), highest ? 0 : run / 2);
        const real none = hn::Set(d, no_point);
        const real trusted = hn::Set(d, d_sums ? llr_horizon - 2 : -no_point);
        const size_t row = row_of(bit);
        for (size_t i = 0; i < d_chunk.size; i += lanes) {
            const whole z = hn::ConvertTo(ints(), load(d_nearest, i)) + phase;
            const real place = hn::ConvertTo(d, hn::And(z, hn::Set(ints(), run - 1)));
            const real down = place + hn::Set(d, 1);
            const real up = hn::Set(d, static_cast<float>(run)) - place;
            const real twice = load(d_error, i) + load(d_error, i);
            const real excess =
                hn::Min(hn::IfThenElse(down > load(d_room[0], i), none, down * (down + twice)),
                        hn::IfThenElse(up > load(d_room[1], i), none, up * (up - twice)));
            const real summed = load(d_llr, row + i);
            const real size = hn::IfThenElse(summed < trusted, summed,
                                             hn::Min(excess * noise.precision(i), none));
            store(hn::IfThenElse(is_set(z, highest ? bit : bit + 1), size, hn::Neg(size)), d_llr,
                  row + i);
        }
    }

    // Where no point of the ball has the other value of a bit, its distance counts as r.
    template <class Noise>
    void fill_empty_balls(size_t values, Noise noise, float* out) const
    {
        for (size_t first = 0; first < values; first += d_chunk.dimension) {
            float nearest = 0;
            for (size_t i = first; i < first + d_chunk.dimension; ++i) {
                nearest += d_error[i] * d_error[i];
            }
            for (size_t i = first * d_width; i < (first + d_chunk.dimension) * d_width; ++i) {
                const float power = noise.at(i / d_width);
                if (std::abs(out[i]) * power > 1e20F) {
                    out[i] = std::copysign((d_ball_default - nearest) / power, out[i]);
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
    std::vector<float> d_error;    // y minus the nearest point
    std::vector<float> d_room[2];  // the number of points below and above that
    std::vector<float> d_ratio[2]; // the relative likelihood of the first of them
    std::vector<float> d_total;    // that of all points
    std::vector<float> d_llr;      // by bit, highest first; at first the other value's share
};

} // namespace

std::unique_ptr<demodulator> make_coordinate_demodulator(const labeling& labels,
                                                         size_t level,
                                                         const demodulator_settings& settings)
{
    return std::make_unique<coordinate_demodulator>(labels, level, settings);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_coordinate_demodulator);
#endif
