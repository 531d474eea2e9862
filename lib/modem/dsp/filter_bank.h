// SPDX-License-Identifier: GPL-3.0-or-later
// Polyphase filtering of complex samples with real taps.
#pragma once

#include "modem/dsp/sample.h"

#include <hwy/aligned_allocator.h>

namespace gr::voronoi::modem {

// VOLK 2.5's kernel for these sums faults on unaligned input, so this has its own.
class filter_bank
{
public:
    // `tap(phase, i)` gives tap i of a phase. `length` must be a multiple of 8.
    template <class Tap>
    filter_bank(size_t phases, size_t length, Tap tap)
        : d_phases(phases), d_length(length),
          d_taps(hwy::AllocateAligned<float>(2 * phases * length))
    {
        // Each tap is stored twice, so that the sum needs no shuffles.
        for (size_t i = 0; i < phases * length; ++i) {
            d_taps[2 * i] = d_taps[2 * i + 1] = static_cast<float>(tap(i / length, i % length));
        }
    }

    size_t length() const { return d_length; }

    // Output k is taken at `start + k * step`: the whole part is the sample under the first tap and
    // the fraction picks the phase. It is zero where the taps would reach outside the samples.
    void run(const std::vector<sample>& samples,
             double start,
             double step,
             size_t count,
             sample* out) const;

private:
    size_t d_phases;
    size_t d_length;
    hwy::AlignedFreeUniquePtr<float[]> d_taps;
};

// out[k] is the sum of taps[i] * in[k + i].
void correlate(const sample* in, const sample* taps, size_t length, size_t count, sample* out);

} // namespace gr::voronoi::modem
