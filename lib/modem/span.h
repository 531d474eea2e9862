// SPDX-License-Identifier: GPL-3.0-or-later
// A span is a run of frames over which the same blocks are interleaved. A frame that was not found
// is erased, so it costs every block a little and none all.
#pragma once

#include "modem/payload/payload_decoder.h"
#include <gnuradio/voronoi/modem_scheme_id.h>

#include <future>
#include <mutex>

namespace gr::voronoi::modem {

class span
{
public:
    span(const detection& first, named_scheme coding);

    const named_scheme& coding() const { return d_coding; }

    // The thread that searches calls these, with findings in their order.
    bool has_ended_at(const detection& found) const;
    void expect(const detection& found, std::shared_future<void> kept);

    // Any thread calls it, once for each frame that is expected.
    void keep(std::unique_ptr<received_frame> frame);

    // It waits for those frames first.
    decoded_payload decode(payload_decoder& decoder, size_t share, size_t shares) const;

    // These are for when all frames are kept.
    detection figures() const;
    measurements measure() const; // of the worst frame

private:
    class blocks;

    struct part {
        std::vector<sample> symbols;
        std::vector<float> noises;
    };

    named_scheme d_coding;
    detection d_last;
    std::vector<std::shared_future<void>> d_kept;
    std::vector<part> d_parts;

    std::mutex d_mutex;  // for the rest
    detection d_figures; // of the last frame
    double d_snr_sum = 0;
    double d_nats_sum = 0;
    double d_worst_db = INFINITY;
    std::unique_ptr<received_frame> d_worst;
};

} // namespace gr::voronoi::modem
