// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>
#include <gnuradio/voronoi/constellation.h>

namespace gr::voronoi {

// Shapes first and codes second, so that one code covers every bit and the shaping survives it.
//
// The data chooses coarse Voronoi points. Their Gray labels and more data are the information of
// `inner`, whose parity goes into the planes below them, where it cannot disturb the shaping. The
// receiver takes the lattice's syndrome only after decoding, so that no error spreads through it.
//
// To the rest of the project this is one code, whose word is the Gray labels of `points` for at
// least `least_samples` samples. `points` is a refined_constellation, or else a square QAM.
component_code::sptr shaping_code(const constellation::sptr& points,
                                  const component_code::sptr& inner,
                                  size_t least_samples);

} // namespace gr::voronoi
