// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <complex>
#include <cstdint>

namespace gr::voronoi {

// out = in + noise of the given power. The noise depends only on the seed and each sample's
// position.
VORONOI_API void add_gaussian_noise(const std::complex<float>* in,
                                    size_t count,
                                    uint64_t seed,
                                    uint64_t position,
                                    float power,
                                    std::complex<float>* out);

} // namespace gr::voronoi
