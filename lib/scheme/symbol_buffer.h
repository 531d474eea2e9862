// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "llr/demodulator.h"
#include "scheme/grid.h"
#include "scheme/snr_estimator.h"

namespace gr::voronoi {

// The least noise power on the grid that a demodulator is given, which keeps its LLRs finite.
constexpr double least_grid_noise = 1e-6;

// Symbols on their way between samples and the bits of each level.
class VORONOI_API symbol_buffer
{
public:
    explicit symbol_buffer(const scheme& scheme);

    // Starts on `count` symbols of which no level is known.
    void begin(size_t count);

    // Levels become known in order. Null bits stand for a frozen level's zeros.
    void add_level(size_t level, const uint8_t* bits);

    // Adds the levels below `end`, taking the bits of the active ones from `active`.
    void add_levels(size_t end, const uint8_t* const* active);

    void replace_top_level(const uint8_t* bits);

    // All levels at once, as each coordinate's place in its row.
    void set_places(const std::vector<uint8_t>& places)
    {
        d_u.assign(places.begin(), places.end());
    }

    // Needs all levels, and uses them up.
    void modulate(sample* samples) { d_grid.modulate(d_u.data(), d_count, samples); }

    // These take samples. `known_planes` is how many low planes have been decoded and are right.
    void receive(const sample* samples) { d_grid.receive(samples, d_count, 1, d_y.data()); }
    snr_estimate measure_snr(const sample* samples, int known_planes = 0);
    // With one SNR, or one for each sample. The best mode first shrinks a shaped signal, which
    // gives the grid's points the Gaussian prior that shaping made.
    observation observe(const sample* samples, double snr_db, receiver_mode mode);
    observation observe(const sample* samples, const float* snr_db, receiver_mode mode);

    // Takes the point nearest to the samples that agrees with the levels below `level`, which must
    // fix whole planes. Then all levels are known, and read_level() gives them.
    void decide(size_t level);
    void read_level(size_t level, uint8_t* bits) const;

    // The nearest points, as samples, that agree with the known levels in `planes`.
    void nearest_points(const sample* samples, int planes, sample* points);

private:
    const scheme& d_scheme;
    const labeling& d_labels;
    grid d_grid;
    size_t d_count = 0;
    std::vector<float> d_y;
    std::vector<float> d_noise; // of each coordinate, once SNRs have come for each sample
    std::vector<int32_t> d_u;
};

} // namespace gr::voronoi
