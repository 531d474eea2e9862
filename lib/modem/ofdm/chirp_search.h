// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/dsp/fft.h"
#include "modem/ofdm/layout.h"

#include <optional>

namespace gr::voronoi::modem::ofdm {

struct chirp_pair {
    double time;      // of its start, by the middle of the echoes
    double frequency; // cycles a sample, once swapped samples have been conjugated
    bool is_mirrored; // I and Q were swapped, so the falling chirp came first
    bool is_certain;  // no noise looks like it
    double contrast;  // of the weaker chirp, against the noise

    // From the first path to the last, in samples, and the share of the signal that those outside
    // the prefix turn into noise.
    double echo_span;
    double echo_noise;
};

// Finds the two chirps that begin a head.
//
// A carrier's offset makes a rising chirp seem early and a falling one late, and hardly weakens
// either. So one matched filter finds them at any offset, and the pair tells both time and
// frequency. The energy of all paths within a prefix is summed, and set against that around them.
class chirp_search
{
public:
    explicit chirp_search(const numerology& sizes);

    // A mistuned radio moves a narrow signal further than one search reaches. These are the
    // frequencies to search around, in cycles a sample.
    const std::vector<double>& offsets() const { return d_offsets; }

    // Both calls take so many samples.
    size_t length() const { return d_fft.size(); }

    // A rising chirp is found if it starts from `lead(false)` to before `end()`, and confirmed if
    // it starts near `lead(true)`.
    size_t lead(bool confirms) const { return confirms ? 2 * d_sizes.chirp : d_least_lead; }
    size_t end() const { return length() - 3 * d_sizes.chirp / 2; }

    // Where the first that may be one starts.
    std::optional<size_t> find_rising(const std::vector<sample>& samples);

    std::optional<chirp_pair> confirm(const std::vector<sample>& samples);

private:
    // The power of a matched filter's output, and its sums from the start.
    struct response {
        double sum(size_t centre, size_t reach) const
        {
            return sums[centre + reach + 1] - sums[centre - reach];
        }

        std::vector<float> powers;
        std::vector<double> sums;
    };

    void load(const std::vector<sample>& samples);
    response match(const std::vector<sample>& reference);
    double noise_around(const response& output, size_t centre) const;
    double contrast(const response& output, size_t centre) const;
    double threshold(double deviations) const;
    size_t strongest(const response& output, size_t from, size_t to) const;
    double
    lag_between(const response& first, size_t centre, const response& second, size_t guess) const;
    void describe_echoes(const response& output, size_t centre, chirp_pair& pair) const;

    numerology d_sizes;
    size_t d_reach; // of the paths that are summed, to each side
    std::vector<double> d_offsets{0};
    fft d_fft;
    size_t d_least_lead;
    std::vector<sample> d_spectrum;
    std::vector<sample> d_rising;
    std::vector<sample> d_falling;
};

} // namespace gr::voronoi::modem::ofdm
