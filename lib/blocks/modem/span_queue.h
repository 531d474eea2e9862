// SPDX-License-Identifier: GPL-3.0-or-later
// The spans of a stream. One is encoded while the one before goes out, so that no gap parts them.
#pragma once

#include "blocks/modem/packet_queue.h"
#include "modem/payload/frame_builder.h"

#include <future>

namespace gr::voronoi::modem {

class span_queue
{
public:
    bool empty() const { return !is_under_way() && has_room(); }
    bool has_room() const { return !d_coming.valid(); }
    bool is_under_way() const { return d_place > 0; }

    void push(parcel content, const planner_ptr& planner)
    {
        d_tags = std::move(content.tags);
        d_coming =
            std::async(std::launch::async, [this, plan = planner->for_stream(content.bytes.size()),
                                            bytes = std::move(content.bytes)] {
                return d_builder.encode(plan, bytes);
            });
    }

    struct frame {
        std::vector<sample> samples;
        std::vector<tag_t> tags;
        size_t span_samples; // 0 unless it is the first
    };

    frame pop(const waveform& form, float amplitude)
    {
        frame next{};
        if (d_place == 0) {
            d_current = d_coming.get();
            next.tags = std::move(d_tags);
            next.span_samples = d_current.header.frames * form.frame_samples(d_current.header);
        }
        next.samples = d_current.modulate(form, d_place, amplitude);
        if (++d_place == d_current.header.frames) {
            d_place = 0;
            d_current = {};
        }
        return next;
    }

private:
    frame_builder d_builder;
    coded_frames d_current;
    size_t d_place = 0;
    std::vector<tag_t> d_tags;
    std::future<coded_frames> d_coming; // last, since its thread uses the builder
};

} // namespace gr::voronoi::modem
