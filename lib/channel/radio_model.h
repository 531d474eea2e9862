// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "channel/multipath_model.h"
#include "modem/dsp/sample.h"
#include "split_mix.h"
#include <gnuradio/voronoi/radio_settings.h>

#include <optional>

namespace gr::voronoi::modem {

// The radio channel on a stream. The result does not depend on how the input is cut into calls.
class radio_model
{
public:
    static constexpr size_t piece = 512; // output samples at a time

    radio_model(const radio_settings& settings, uint64_t seed);

    static void check(const radio_settings& settings);
    void set(const radio_settings& settings);

    void push(const sample* samples, size_t count);

    bool has_output(bool is_over) const;

    // Writes whole pieces, and gives their samples' number. `is_over` adds the silence after the
    // signal.
    size_t pull(sample* out, size_t room, bool is_over);

    // Of the multipath.
    std::vector<sample> response(const std::vector<double>& frequencies_hz) const;

private:
    void set_multipath();
    void propagate(sample* out);
    void turn(sample* out);
    void disturb(sample* out);
    void digitize(sample* out);

    float level(double db) const;
    double uniform();

    // Counts down to the next of events that come at random, `mean_samples` apart.
    class events
    {
    public:
        template <class Uniform, class Visit>
        void pass(double mean_samples, Uniform uniform, Visit visit);

    private:
        double d_wait = 1; // in mean gaps
    };

    radio_settings d_settings;
    uint64_t d_seed;
    split_mix d_random;
    sample d_tx_image_phase;
    sample d_leak_phase;
    sample d_echo_phase;
    sample d_rx_image_phase;
    size_t d_reach; // samples that an echo may be early or late

    std::vector<sample> d_sent; // as it leaves the amplifier
    bool d_has_finished = false;
    double d_place;                             // in that, of the next output
    uint64_t d_position = 0;                    // outputs so far
    std::optional<multipath_model> d_multipath; // from when it is first asked for
    double d_carrier_phase;
    double d_drifted = 0;
    double d_drift_sign = 1;
    double d_tone_phase = 0;
    events d_clicks;
    events d_steps;
    bool d_is_stepped = false;
};

} // namespace gr::voronoi::modem
