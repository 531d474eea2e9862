// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/detection.h"

namespace gr::voronoi::modem {

// Finds frames in a stream of samples and reads their headers. `recover_frame` does the rest.
//
// Nothing carries over from one frame to the next, so the first frame is as good as any other and
// a disturbance costs only the frames that it touches. The results do not depend on how the input
// is cut into calls. It holds about one frame of samples, provided that `next` is called until it
// is empty between two calls of `push`.
class synchronizer
{
public:
    // How long a search runs, in symbols, before it reports that it found nothing.
    static constexpr size_t patience = size_t{1} << 17;

    // `shift` is how far above the centre the signal lies, in symbol rates. A recording with I and
    // Q swapped may have it that far below. The carrier may be half a symbol rate from either.
    explicit synchronizer(double sps, double shift = 0);

    // Samples that are not finite count as zero.
    void push(const sample* samples, size_t count);

    // The input has ended: `next` now works through what is left.
    void finish() { d_finished = true; }

    // Empty when more input is needed.
    std::optional<detection> next();

private:
    // Positions are indices into the whole stream.
    struct candidate {
        double origin;    // of time zero
        double frequency; // radians a symbol
        std::optional<acquisition> start;
        double length = payload_start; // the symbols to wait for
        bool is_late = false;          // it did not fall silent at its nominal end
    };

    // If samples were dropped, the next preamble lies inside what was taken for a frame. So unless
    // one comes where that frame should end, the search goes back.
    struct doubt {
        int64_t back_to;
        int64_t latest; // that the next preamble may come
    };

    std::optional<detection> search();
    std::optional<detection> read_header();
    std::optional<detection> capture();
    bool falls_silent(double origin, double time) const;
    detection describe(detection::kind what);
    void resume_search(double time);
    void go_back();

    int64_t samples_in(double symbols) const;
    int64_t end() const { return d_first + static_cast<int64_t>(d_buffer.size()); }
    int64_t index_at(double origin, double time) const;
    bool has(double origin, double symbols) const;
    std::pair<const sample*, size_t> stretch(int64_t from, int64_t to) const;
    // The samples for so many symbols, and the index among them of time zero.
    std::pair<std::vector<sample>, double> copy(double origin, double symbols) const;

    double d_sps;
    double d_centre;
    std::vector<double> d_bands; // where the search puts its filter
    matched_filter d_blank;
    matched_filter d_signal;
    matched_filter d_short_signal;
    std::vector<sample> d_buffer;
    int64_t d_first = 0; // of the buffer
    int64_t d_search_from = 0;
    int64_t d_quiet_from = 0; // the end of what has been reported
    input_level d_loudest;    // since then
    bool d_has_found = false; // a preamble, ever
    std::optional<candidate> d_candidate;
    std::optional<candidate> d_alternative; // if that has no header
    std::optional<doubt> d_doubt;
    bool d_finished = false;
};

} // namespace gr::voronoi::modem
