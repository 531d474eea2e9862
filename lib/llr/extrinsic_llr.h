// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "llr/observation.h"
#include "simd/kernel.h"
#include <gnuradio/voronoi/labeling.h>

namespace gr::voronoi {

// The LLRs of a Gray-labelled top level, where each bit has a prior. A bit's LLR uses the priors of
// all other bits, and not its own. One for each thread.
class extrinsic_demodulator
{
public:
    virtual ~extrinsic_demodulator() = default;

    // `seen` must last as long as llr() is called on it.
    virtual void observe(const observation& seen) = 0;

    // For the symbols from `first` to before `end`. Both arrays have the bits of all symbols.
    // `priors` may be null, for none.
    virtual void llr(size_t first, size_t end, const float* priors, float* out) = 0;
};

// Its sums leave out the points that the channel makes `nats` less likely than the nearest.
VORONOI_API extern kernel<std::unique_ptr<extrinsic_demodulator>(const labeling& labels,
                                                                 float nats)>
    make_extrinsic_demodulator;

} // namespace gr::voronoi
