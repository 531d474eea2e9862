// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/single_carrier/frame_recovery.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem {

// Nothing carries over from one frame to the next, so the first frame is as good as any other and
// a disturbance costs only the frames that it touches.
class synchronizer final : public frame_detector
{
public:
    // `sps` and `shift` count its own symbols, not hertz.
    // A recording with I and Q swapped may have the signal `shift` below the centre. The carrier
    // may be half a symbol rate from either.
    synchronizer(const sample_history& input, double sps, double shift, carrier_format format);

    bool step(std::optional<finding>& found) override;
    int64_t position() const override;
    int64_t needed_from() const override;
    void pass_over(int64_t until) override;

private:
    // Positions are indices into the whole stream.
    struct candidate {
        double origin;    // of time zero
        double frequency; // radians a symbol
        std::optional<acquisition> start;
        double length;        // the symbols to wait for
        bool is_late = false; // it did not fall silent at its nominal end
    };

    // If samples were dropped, the next preamble lies inside what was taken for a frame. So unless
    // one comes where that frame should end, the search goes back.
    struct doubt {
        int64_t back_to;
        int64_t latest; // that the next preamble may come
    };

    void search();
    std::optional<finding> read_header();
    std::optional<finding> capture();
    bool falls_silent(double origin, double time) const;
    finding describe(detection::kind what, double symbols) const;
    void resume_search(double time);
    void go_back();

    int64_t samples_in(double symbols) const;
    int64_t index_at(double origin, double time) const;
    bool has(double origin, double symbols) const;
    // The samples for so many symbols, and the index among them of time zero.
    std::pair<std::vector<sample>, double> copy(double origin, double symbols) const;

    const sample_history& d_input;
    double d_sps;
    // The symbols that are taken on each side. Those after a frame are fewer than its guard, so
    // that it is delivered even if nothing follows it.
    double d_before;
    double d_after;
    double d_centre;
    std::vector<double> d_bands; // where the search puts its filter
    matched_filter d_blank;
    matched_filter d_signal;
    filter_bank d_short_pulses;
    std::vector<sample> d_turned;
    std::vector<sample> d_points; // of one search
    int64_t d_search_from = 0;
    std::optional<candidate> d_candidate;
    std::optional<candidate> d_alternative; // if that has no header
    std::optional<doubt> d_doubt;
};

} // namespace gr::voronoi::modem
