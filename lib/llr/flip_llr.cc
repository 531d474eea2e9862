// SPDX-License-Identifier: GPL-3.0-or-later
// Summed LLRs of a lattice's Gray-coded top level, in place of the paper's (34).
//
// Noise moves each coordinate on its own. For each one, this finds which label bits every step away
// from the nearest point would flip, carries across the box included, and so the probability that
// the coordinate flips each bit. The coordinates' flips then add modulo 2. That is exact unless two
// steps together flip other bits than the two apart, which needs both to touch the same carry.
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "llr/flip_llr.cc"
#include <hwy/foreach_target.h>

#include "bits.h"
#include "lattice/lattice_constellation.h"
#include "llr/demodulator.h"
#include "simd/ops-inl.h"
#include "simd/transpose.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {
namespace {

constexpr size_t lanes = hn::MaxLanes(floats());
constexpr size_t max_bits = 20 * max_dimension;
constexpr int max_reach = 16;
// Every step is costly here, and LDPC decoders saturate at 21 nats.
constexpr float summed_nats = 25;

class flip_demodulator : public demodulator
{
public:
    flip_demodulator(const lattice_constellation& points, int planes)
        : d_points(points), d_planes(planes)
    {
        for (const auto& row : points.basis().rows()) {
            d_first_bit.push_back(d_first_bit.back() + row.bits - planes);
        }
    }

    void llr(const observation& seen, float* out) override
    {
        const size_t n = d_points.dimension();
        d_z.resize(seen.count * n);
        d_u.resize(d_z.size());
        d_points.decide(seen.y, seen.coset, seen.count, d_planes, d_z.data());
        d_points.decode(d_z.data(), seen.count, d_planes, d_u.data());
        for (size_t first = 0; first < seen.count; first += lanes) {
            demodulate(seen, first, std::min(lanes, seen.count - first),
                       out + first * d_first_bit.back());
        }
    }

private:
    HWY_INLINE whole label_of(whole u, size_t i) const
    {
        const whole mask = hn::Set(ints(), d_points.basis().rows()[i].mask());
        const whole value = hn::ShiftRightSame(hn::And(u, mask), d_planes);
        return hn::Xor(value, hn::ShiftRight<1>(value));
    }

    // Adds `weight` to the bits that change when coordinate j moves by `step`. Returns the lowest
    // coordinate that has any.
    HWY_INLINE size_t
    add_step(const whole* u, const whole* label, size_t j, int step, real weight, real* flip) const
    {
        const hn::RebindToUnsigned<ints> wrapping;
        whole moved[max_dimension];
        uint32_t touched = 1U << j;
        moved[j] = u[j] + hn::Set(ints(), step * (1 << d_planes));
        size_t i = j;
        for (; touched != 0; touched ^= 1U << i) {
            i = floor_log2(touched);
            const whole change = hn::Xor(label[i], label_of(moved[i], i));
            whole bit = hn::Set(ints(), 1);
            for (size_t k = d_first_bit[i + 1], first = d_first_bit[i]; k-- > first; bit += bit) {
                flip[k] +=
                    hn::IfThenElseZero(hn::RebindMask(floats(), hn::TestBit(change, bit)), weight);
            }
            const auto& row = d_points.basis().rows()[i];
            const whole carry = hn::ShiftRightSame(moved[i], row.bits);
            if (hn::AllTrue(ints(), carry == hn::Zero(ints()))) {
                continue;
            }
            for (const auto& [column, value] : row.below_diagonal) {
                const whole before = (touched >> column & 1) != 0 ? moved[column] : u[column];
                moved[column] = before - hn::BitCast(ints(), hn::BitCast(wrapping, carry) *
                                                                 hn::Set(wrapping, value));
                touched |= 1U << column;
            }
        }
        return i;
    }

    // Of one coordinate of `count` symbols.
    HWY_INLINE real precision_of(const observation& seen, size_t coordinate, size_t count) const
    {
        const auto scale = static_cast<float>(1 << 2 * d_planes);
        if (seen.varying_noise == nullptr) {
            return hn::Set(floats(), scale / seen.noise);
        }
        HWY_ALIGN float values[lanes] = {};
        for (size_t lane = 0; lane < count; ++lane) {
            values[lane] = scale / seen.varying_noise[coordinate + lane * d_points.dimension()];
        }
        return hn::Load(floats(), values);
    }

    // The probability of each step from -steps to steps. Returns chance_beyond(), where that
    // counts.
    static HWY_INLINE real weigh_steps(real error, int steps, real precision, real* chances)
    {
        const floats d;
        real total = hn::Zero(d);
        for (int step = -steps; step <= steps; ++step) {
            const real away = hn::Set(d, static_cast<float>(step));
            const real exponent = away * (error + error - away) * precision;
            chances[steps + step] = quick_exp(d, hn::Clamp(exponent, hn::Set(d, -41), hn::Zero(d)));
            total += chances[steps + step];
        }
        real beyond = hn::Zero(d);
        if (steps == max_reach) {
            constexpr float edge = max_reach + 0.5F;
            beyond = quick_exp(d, hn::Max(precision * hn::Set(d, -edge * edge), hn::Set(d, -41)));
        }
        const real normal = hn::Max(hn::Set(d, 1) - beyond, hn::Zero(d)) / total;
        for (int k = 0; k <= 2 * steps; ++k) {
            chances[k] *= normal;
        }
        return beyond;
    }

    // Where noise carries coordinate j past the steps that were summed, its own bits are anything,
    // and it has crossed the box either way or not at all. Returns as add_step() does.
    HWY_INLINE size_t
    add_far_steps(const whole* u, const whole* label, size_t j, real chance, real* flip) const
    {
        const real half = chance * hn::Set(floats(), 0.5F);
        for (size_t k = d_first_bit[j]; k < d_first_bit[j + 1]; ++k) {
            flip[k] += half;
        }
        const int box = 1 << (d_first_bit[j + 1] - d_first_bit[j]);
        const real quarter = half * hn::Set(floats(), 0.5F);
        return std::min(add_step(u, label, j, box, quarter, flip),
                        add_step(u, label, j, -box, quarter, flip));
    }

    void demodulate(const observation& seen, size_t first, size_t count, float* out) const
    {
        const floats d;
        const size_t n = d_points.dimension();
        const size_t bits = d_first_bit.back();
        const float noise = std::ldexp(seen.noise, -2 * d_planes);
        const int steps = reach(noise, max_reach, summed_nats);
        HWY_ALIGN float received[max_dimension * lanes] = {};
        HWY_ALIGN int32_t nearest[max_dimension * lanes] = {};
        HWY_ALIGN int32_t places[max_dimension * lanes] = {};
        transpose(seen.y + first * n, n, count, n, received, lanes);
        transpose(&d_z[first * n], n, count, n, nearest, lanes);
        transpose(&d_u[first * n], n, count, n, places, lanes);
        // Apart from the loop below, whose branches would keep these from overlapping.
        whole u[max_dimension];
        whole label[max_dimension];
        real chances[max_dimension][2 * max_reach + 1];
        real beyond[max_dimension];
        const real shrink = hn::Set(d, 1.0F / static_cast<float>(1 << d_planes));
        for (size_t j = 0; j < n; ++j) {
            u[j] = hn::Load(ints(), places + j * lanes);
            label[j] = label_of(u[j], j);
            const real error = hn::Load(d, received + j * lanes) -
                               hn::ConvertTo(d, hn::Load(ints(), nearest + j * lanes));
            beyond[j] = weigh_steps(error * shrink, steps, precision_of(seen, first * n + j, count),
                                    chances[j]);
        }

        real wrong[max_bits]; // the probability that a bit of `label` is
        real flip[max_bits];
        for (size_t k = 0; k < bits; ++k) {
            wrong[k] = flip[k] = hn::Zero(d);
        }
        for (size_t j = 0; j < n; ++j) {
            size_t lowest = steps == max_reach ? add_far_steps(u, label, j, beyond[j], flip) : j;
            for (int step = -steps; step <= steps; ++step) {
                if (step != 0) {
                    lowest = std::min(lowest,
                                      add_step(u, label, j, step, chances[j][steps + step], flip));
                }
            }
            for (size_t k = d_first_bit[lowest], end = d_first_bit[j + 1]; k < end; ++k) {
                wrong[k] = hn::MulAdd(
                    flip[k], hn::NegMulAdd(wrong[k], hn::Set(d, 2), hn::Set(d, 1)), wrong[k]);
                flip[k] = hn::Zero(d);
            }
        }
        write_llrs(label, wrong, count, out);
    }

    HWY_INLINE void
    write_llrs(const whole* label, const real* wrong, size_t count, float* out) const
    {
        const floats d;
        const size_t bits = d_first_bit.back();
        HWY_ALIGN float values[max_bits * lanes];
        const real least = hn::Set(d, std::exp(-llr_horizon));
        for (size_t i = 0; i < d_points.dimension(); ++i) {
            whole bit = hn::Set(ints(), 1);
            for (size_t k = d_first_bit[i + 1], first = d_first_bit[i]; k-- > first; bit += bit) {
                const real size = quick_log(d, hn::Max(hn::Set(d, 1) - wrong[k], least) /
                                                   hn::Max(wrong[k], least));
                const auto is_one = hn::RebindMask(d, hn::TestBit(label[i], bit));
                hn::Store(hn::IfThenElse(is_one, size, hn::Neg(size)), d, values + k * lanes);
            }
        }
        transpose(values, lanes, bits, count, out, bits);
    }

    const lattice_constellation& d_points;
    int d_planes;
    std::vector<size_t> d_first_bit{0}; // of each coordinate, then the total
    std::vector<int32_t> d_z;
    std::vector<int32_t> d_u;
};

} // namespace

std::unique_ptr<demodulator> make_flip_demodulator(const lattice_constellation& points, int planes)
{
    return std::make_unique<flip_demodulator>(points, planes);
}

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
VORONOI_KERNEL(make_flip_demodulator);
#endif
