// SPDX-License-Identifier: GPL-3.0-or-later
// Soft demapping. An LLR is ln P(bit = 1 | y, earlier levels) / P(bit = 0 | y, earlier levels).
#pragma once

#include "llr/observation.h"
#include "simd/transpose.h"
#include <gnuradio/voronoi/scheme.h>

#include <algorithm>
#include <cmath>

namespace gr::voronoi {

class lattice_constellation;
class trellis_constellation;

struct demodulator_settings {
    receiver_mode mode;
    std::optional<int> ball_radius2; // the paper's R^2 and r
    float ball_default;
};

// It may hold working memory: one for each thread.
class demodulator
{
public:
    virtual ~demodulator() = default;
    virtual void llr(const observation& seen, float* out) = 0;

    // Some can take up to 128 coordinates in any order. That gives their LLRs within `limit`, with
    // a row for each bit, the highest first. The rest give null.
    virtual strided<const float> llr_by_bit(const observation& /*seen*/,
                                            const uint32_t* /*coordinates*/,
                                            size_t /*count*/,
                                            float /*limit*/)
    {
        return {};
    }
};

VORONOI_API std::unique_ptr<demodulator>
make_demodulator(const scheme& scheme, size_t level, receiver_mode mode);

// Sums leave out the points that are less likely than the nearest one by more than this many nats,
// and LLRs that would need them are capped here. A lattice's top level sums only to 25 nats, so its
// LLRs between 25 and 30 can be too large.
constexpr float llr_horizon = 30;

// Whether this noise, beside a signal of unit power, is that of the lowest SNR. Such a sample tells
// nothing, whatever its value.
inline bool erases(double noise) { return noise > 0.9999e5; }

// How many steps from the nearest point a sum must go, at most `limit`, to leave out only points
// that are `nats` less likely.
inline int reach(float noise, int limit, float nats = llr_horizon + 3)
{
    // The first point left out is farther by at least reach * (reach + 1).
    const float steps = std::ceil(std::sqrt(nats * noise + 0.25F) - 0.5F);
    return static_cast<int>(std::clamp(steps, 1.0F, static_cast<float>(limit)));
}

// At most the probability that noise carries a sample more than `steps` from its nearest point. A
// sum that stops there knows nothing of such a sample's bits.
inline float chance_beyond(int steps, float noise)
{
    const float edge = static_cast<float>(steps) + 0.5F;
    return std::exp(-edge * edge / noise);
}

// Where every coordinate's bits depend on that coordinate alone: hybrid coset levels, square QAM.
extern kernel<std::unique_ptr<demodulator>(
    const labeling& labels, size_t level, const demodulator_settings& settings)>
    make_coordinate_demodulator;

// The same for the commonest case: a coset level of one plane, in best mode.
extern kernel<std::unique_ptr<demodulator>(const labeling& labels, size_t level)>
    make_parity_demodulator;

// The Gray labels of a constellation that has a prior.
extern kernel<std::unique_ptr<demodulator>(const labeling& labels)> make_prior_demodulator;

// A set partition's coset level.
extern kernel<std::unique_ptr<demodulator>(
    const labeling& labels, size_t level, receiver_mode mode)>
    make_coset_demodulator;

// The rest are for the top level, whose labels have a boundary to cross.
extern kernel<std::unique_ptr<demodulator>(const lattice_constellation& points, int planes)>
    make_flip_demodulator;
std::unique_ptr<demodulator> make_trellis_demodulator(const trellis_constellation& points,
                                                      int planes);
extern kernel<std::unique_ptr<demodulator>(const labeling& labels, receiver_mode mode)>
    make_cross_demodulator;

// The paper's Euclidean ball for Gray labels.
std::unique_ptr<demodulator> make_ball_demodulator(const lattice_constellation& points,
                                                   const demodulator_settings& settings);

} // namespace gr::voronoi
