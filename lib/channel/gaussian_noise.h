// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "simd/kernel.h"
#include <gnuradio/voronoi/api.h>

#include <complex>
#include <cstdint>

namespace gr::voronoi {

// noisy = samples + noise of the given power. The noise depends only on the seed and each sample's
// position.
VORONOI_API extern kernel<void(const std::complex<float>* samples,
                               size_t count,
                               uint64_t seed,
                               uint64_t position,
                               float power,
                               std::complex<float>* noisy)>
    add_gaussian_noise;

} // namespace gr::voronoi
