// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/receiver/acquisition.h"
#include "modem/receiver/detection.h"

namespace gr::voronoi::modem {

// Finds frames in a stream of samples and fits their timing. `recover_payload` does the rest.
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
    // Q swapped may have it that far below.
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
        double origin; // of time zero
        std::optional<acquisition> start;
        bool mirrored = false;
        double centre = 0;             // where the signal should be, in radians a symbol
        double shift = 0;              // where it is
        double length = payload_start; // the symbols to wait for
    };

    std::optional<detection> search();
    std::optional<detection> read_header();
    std::optional<candidate> try_header(double centre, bool mirrored);
    std::optional<detection> read_payload();
    detection describe(detection::kind what) const;
    void resume_search(double time);

    int64_t samples_in(double symbols) const;
    int64_t end() const { return d_first + static_cast<int64_t>(d_buffer.size()); }
    int64_t index_at(double origin, double time) const;
    bool has(double origin, double symbols) const;
    std::pair<const sample*, size_t> stretch(int64_t from, int64_t to) const;
    void load(double origin, double symbols, double shift, bool mirrored);

    double d_sps;
    double d_centre;
    matched_filter d_signal;
    std::vector<sample> d_buffer;
    int64_t d_first = 0; // of the buffer
    int64_t d_search_from = 0;
    int64_t d_quiet_from = 0; // the end of what has been reported
    std::optional<candidate> d_candidate;
    bool d_finished = false;
};

} // namespace gr::voronoi::modem
