// SPDX-License-Identifier: GPL-3.0-or-later
// Fading paths on a stream. All paths add up to one filter, which is worked out at knots and
// changes linearly between them. So a still channel costs one filter, and a moving one two.
#pragma once

#include "channel/path_gains.h"

namespace gr::voronoi::modem {

// The result does not depend on how the stream is cut into calls.
class multipath_model
{
public:
    // An output needs so many later inputs, for delays that are not whole.
    static constexpr size_t lookahead = 23;

    multipath_model(const multipath_settings& settings, uint64_t seed);

    static void check(const multipath_settings& settings);
    void set(const multipath_settings& settings);

    void push(const sample* samples, size_t count);

    bool has_output(bool is_over) const { return ready(is_over) > 0; }

    // Writes up to `room` outputs, and gives their number. `is_over` says that silence follows.
    size_t pull(sample* out, size_t room, bool is_over = false);

    // At the next output.
    std::vector<sample> response(const std::vector<double>& frequencies_hz) const;

private:
    // Taps for neighbouring inputs. The zeros between far echoes are left out.
    struct cluster {
        ptrdiff_t delay; // of its first tap, which is the latest
        size_t first;    // among the taps
        size_t length;
    };
    struct delay_filter {
        ptrdiff_t delay;
        size_t first;
        std::vector<float> taps;
    };

    size_t ready(bool is_over) const;
    void lay_out(const multipath_settings& settings);
    void sum_paths(std::vector<sample>& taps);
    void reach_knot();
    void filter(const std::vector<sample>& taps, size_t count, sample* out) const;
    double periods_moved() const;

    uint64_t d_seed;
    multipath_settings d_settings;
    path_gains d_rays; // at the next knot
    std::vector<sample> d_gains;
    std::vector<delay_filter> d_delays; // of each path
    std::vector<cluster> d_clusters;

    double d_speed = 0;   // periods of the Doppler shift for each sample
    double d_periods = 0; // at the last knot
    size_t d_knot_samples = 0;
    size_t d_since_knot = 0;
    std::vector<sample> d_taps; // at the last knot
    std::vector<sample> d_next_taps;
    std::vector<sample> d_change;

    std::vector<sample> d_input; // with the past before it, and zeros after it
    size_t d_next;
    size_t d_end;
};

} // namespace gr::voronoi::modem
