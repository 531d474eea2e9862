// SPDX-License-Identifier: GPL-3.0-or-later
// From received samples to what the demodulators observe. The coset is left to the caller.
#pragma once

#include "llr/demodulator.h"
#include "scheme/grid.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi {

// The least noise power on the grid that a demodulator is given, which keeps its LLRs finite.
constexpr double least_grid_noise = 1e-6;

// Fills `y` for `count` symbols. The best mode first shrinks a shaped signal, which gives the
// grid's points the Gaussian prior that shaping made.
VORONOI_API observation observe(const grid& mapping,
                                const sample* samples,
                                size_t count,
                                double snr_db,
                                receiver_mode mode,
                                float* y);

// The noise power for one of a stream's SNRs, which cannot be refused: one that is out of range
// counts as the nearest limit, and NaN as the lowest.
inline float noise_of_streamed(float snr_db)
{
    return std::exp(-0.23025851F * (snr_db > -50 ? std::min(snr_db, 200.0F) : -50));
}

// The same with an SNR for each sample. It also fills `noise`, which has the size of `y`.
VORONOI_API observation observe(const grid& mapping,
                                const sample* samples,
                                size_t count,
                                const float* snr_db,
                                receiver_mode mode,
                                float* y,
                                float* noise);

inline demodulator_settings settings_of(const scheme& scheme, receiver_mode mode)
{
    return {mode, scheme.options().ball_radius2, static_cast<float>(scheme.options().ball_default)};
}

inline std::unique_ptr<demodulator>
make_demodulator(const scheme& scheme, size_t level, receiver_mode mode)
{
    return make_demodulator(*scheme.labels(), level, settings_of(scheme, mode));
}

} // namespace gr::voronoi
