// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/finder/rhythm.h"
#include "modem/frame_search.h"

namespace gr::voronoi::modem {

// A frame_search that also hears a signal of which it was not told.
//
// While no frames come, it holds the latest samples and looks for bands in their spectrum. A band's
// rhythm gives a tuning, and a detector tries that on the held samples. If it reads a header, the
// search starts again from that frame, with the new signal in the lead.
class finder
{
public:
    // With no `settings` it is a plain frame_search.
    finder(std::vector<listening> told, std::optional<band_search> settings);

    void push(const sample* samples, size_t count);
    void finish() { d_input.finish(); }
    std::optional<finding> next();

    // That of the last finding.
    const listening& signal_of(const finding& found) const { return d_signals[found.signal]; }

private:
    struct known_band {
        band where;
        int age = 0; // in windows
        int next_try = 0;
    };

    // A narrow signal shows only in a long window, and a short one only in a short window.
    struct window {
        int64_t length;
        int64_t end;
        int64_t busy_until = INT64_MIN; // by which its work so far will have been earned
        std::vector<known_band> bands = {};
    };

    bool feed();
    bool scan(window& latest);
    bool retunes_for(const finding& frame);
    bool tries(const rhythm& found, int64_t from, int64_t to);
    bool told_serves(const rhythm& found, const finding& rival, int64_t from, int64_t to) const;
    void restart(std::vector<listening> signals, int64_t from);
    std::optional<finding> first_frame(const listening& signal, int64_t from, int64_t to) const;
    int64_t held_from() const;

    std::vector<listening> d_told;
    std::optional<band_search> d_settings;
    sample_history d_input;
    std::vector<window> d_windows;

    std::vector<listening> d_signals; // any that it has found comes first
    std::unique_ptr<frame_search> d_search;
    int64_t d_origin = 0; // of the search
    int64_t d_fed = 0;
    bool d_has_fed_all = false;
    std::optional<size_t> d_measured; // the signal whose rhythm has been checked on a frame

    int64_t d_heard_until = 0;
    int64_t d_rests_until = 0; // since another frame may be under way
};

} // namespace gr::voronoi::modem
