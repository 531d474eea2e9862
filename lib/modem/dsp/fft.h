// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/sample.h"

#include <hwy/aligned_allocator.h>

struct fftwf_plan_s;

namespace gr::voronoi::modem {

// FFTW's transforms of one size, without scaling, between two buffers of its own. One for each
// thread.
//
// gr-fft wraps the same library, but it measures its plans for 0.2 s, and it throws where the home
// folder cannot be written.
class fft
{
public:
    explicit fft(size_t size);

    size_t size() const { return d_size; }
    sample* values() { return d_values.get(); }
    sample* bins() { return d_bins.get(); }

    // Each leaves its input as it was.
    void to_bins();
    void to_values();

private:
    size_t d_size;
    hwy::AlignedFreeUniquePtr<sample[]> d_values;
    hwy::AlignedFreeUniquePtr<sample[]> d_bins;
    fftwf_plan_s* d_forward; // shared by all of this size, and never freed
    fftwf_plan_s* d_backward;
};

// This thread's own, which stays valid while it asks for a few other sizes.
fft& transform_of(size_t size);

// Of a bin, in cycles a sample from -0.5 to 0.5.
inline double frequency_of_bin(size_t bin, size_t size)
{
    return static_cast<double>(bin) / static_cast<double>(size) - (2 * bin >= size ? 1 : 0);
}

// The transform of the values, padded with zeros to `size`.
std::vector<sample> spectrum_of(const std::vector<sample>& values, size_t size);

// The mean power of each bin over pieces of this size. White noise has its own power. A
// burst counts for no more than `most_pieces` usual ones.
std::vector<float>
power_spectrum(const std::vector<sample>& samples, size_t size, double most_pieces = 3);

// Multiplies each bin of tapered pieces by its gain. The filter must be short beside their overlap,
// which is at most half of a piece.
void filter_by_bins(std::vector<sample>& samples, const std::vector<float>& gains, size_t overlap);

} // namespace gr::voronoi::modem
