// SPDX-License-Identifier: GPL-3.0-or-later
// What the branches of one trellis step cost, for a search in each vector lane. The sums are of
// integers, so every instruction set sends the same signal.
#if defined(VORONOI_STEP_COSTS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef VORONOI_STEP_COSTS_INL_H
#undef VORONOI_STEP_COSTS_INL_H
#else
#define VORONOI_STEP_COSTS_INL_H
#endif

#include "lattice/viterbi.h"
#include "simd/ops-inl.h"

HWY_BEFORE_NAMESPACE();
namespace gr::voronoi::HWY_NAMESPACE {

using metrics = hn::CappedTag<int16_t, 16>;

// A branch is a pair of coded bits.
struct given_costs {
    using step_type = branch_costs;
    static constexpr int earlier_steps = 0;
    static constexpr size_t branches = 4;

    static HWY_INLINE void next(const branch_costs* of_lanes, hn::Vec<metrics>* cost)
    {
        hn::LoadInterleaved4(metrics(), of_lanes->of_pair, cost[0], cost[1], cost[2], cost[3]);
    }
};

// A branch is a pair of coded bits, plus four times the pair before.
//
// The modem's pulse puts 1.07 times a point at its own instant, and 0.62 times the sum of two
// points halfway between them. Each costs the square of the power that it has above a limit. The
// constants gave the least saturation power through a Rapp amplifier with p = 2.
class peak_costs
{
public:
    using step_type = point_choices;
    static constexpr int earlier_steps = 1;
    static constexpr size_t branches = 16;

    HWY_INLINE void next(const point_choices* of_lanes, hn::Vec<metrics>* cost)
    {
        const metrics d;
        hn::Vec<metrics> now[4];
        hn::LoadInterleaved4(d, of_lanes->of_first, now[0], now[1], now[2], now[3]);
        hn::Vec<metrics> halfway[4][2]; // by the value now, and the bit before
        for (size_t i = 0; i < 4; ++i) {
            for (size_t bit = 0; bit < 2; ++bit) {
                halfway[i][bit] = square(now[i] + hn::LoadU(d, d_before[(i & 2) + bit]));
            }
        }
        for (size_t pair = 0; pair < 4; ++pair) {
            const size_t first = pair & 1;
            const size_t second = 2 + pair / 2;
            const auto power = square(now[first] + now[first]) + square(now[second] + now[second]);
            const auto at_point = hn::MulHigh(power + power, hn::Set(d, point_weight));
            const auto own = of_peak(at_point) + hn::MulHigh(power, hn::Set(d, power_weight));
            for (size_t before = 0; before < 4; ++before) {
                const auto between = halfway[first][before & 1] + halfway[second][before / 2];
                cost[pair + 4 * before] = hn::Min(own + of_peak(between), hn::Set(d, most));
            }
        }
        for (size_t i = 0; i < 4; ++i) {
            hn::StoreU(now[i], d, d_before[i]);
        }
    }

private:
    // Halfway between points, the waveform's mean power is about 700 in these units.
    static constexpr int16_t limit = 1500;
    static constexpr int16_t point_weight = 24000; // 2^15 * (1.07 / 0.62 / 2)^2
    static constexpr int16_t power_weight = 1500;
    static constexpr int16_t most = 900; // keeps path metrics within 16 bits

    static HWY_INLINE hn::Vec<metrics> square(hn::Vec<metrics> x) { return hn::MulHigh(x, x); }

    static HWY_INLINE hn::Vec<metrics> of_peak(hn::Vec<metrics> power)
    {
        const metrics d;
        const auto excess = hn::Clamp(power - hn::Set(d, limit), hn::Zero(d), hn::Set(d, 4000));
        return square(hn::ShiftLeft<2>(excess));
    }

    int16_t d_before[4][hn::MaxLanes(metrics())]{};
};

} // namespace gr::voronoi::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
