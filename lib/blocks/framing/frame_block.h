// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "blocks/framing/frame_aligner.h"
#include "blocks/framing/job_queue.h"
#include "blocks/framing/unit_collector.h"

#include <gnuradio/block.h>

namespace gr::voronoi {

// A block that turns a unit of items on each input into a unit on each output. It never holds back
// a finished unit, and tags move to the start of their unit on output 0.
//
// This class only talks to the scheduler, and picks the cheapest of three ways for each batch:
// wholly in the scheduler's buffers, read there by a thread, or through the collector.
class VORONOI_API frame_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;
    bool check_topology(int ninputs, int noutputs) override;
    bool start() override;
    bool stop() override;

    const frame_layout& layout() const { return d_layout; }

protected:
    // The derived class constructs gr::block with no_ports(), which this replaces.
    explicit frame_block(frame_layout shape);
    static io_signature::sptr no_ports() { return io_signature::make(0, 0, 0); }

    virtual void process(batch& work, size_t thread) = 0;

    // If so, it is the last input of a batch.
    bool has_side_input() const { return d_layout.inputs.size() > d_required_inputs; }

private:
    void size_buffers();
    // If not, the log says why, and the block must end.
    bool is_wired_right();
    bool has_short_unit() const;
    std::optional<size_t> partner_of(size_t input) const;

    std::vector<tag_t> tags_ahead(size_t count);
    std::vector<tag_t> tags_of_next_batch();
    void write_tags(batch& work);
    bool realign(size_t available);

    bool process_in_place(size_t space,
                          const gr_vector_int& available,
                          const gr_vector_const_void_star& inputs,
                          const gr_vector_void_star& outputs);
    bool threads_can_read_in_place(size_t available) const;
    bool start_jobs_in_place(size_t available, const void* items);
    bool collect(const gr_vector_int& available, const gr_vector_const_void_star& items);
    int emit(bool should_wait, size_t space, const gr_vector_void_star& items);

    frame_layout d_layout;
    size_t d_required_inputs;
    frame_aligner d_aligner;
    bool d_is_wired_right = true;
    bool d_has_made_frame = false;
    bool d_has_warned_of_no_frame = false;
    unit_collector d_collector;
    job_queue d_jobs;
    size_t d_items_in_use = 0; // that jobs read in the scheduler's buffer
};

} // namespace gr::voronoi
