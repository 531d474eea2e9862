// SPDX-License-Identifier: GPL-3.0-or-later
#include "blocks/framing/frame_block.h"

#include "blocks/large_buffers.h"

namespace gr::voronoi {
namespace {

constexpr size_t most_items_a_call = size_t{1} << 19;

io_signature::sptr signature_of(std::vector<port> ports, std::optional<port> optional = {})
{
    const int required = static_cast<int>(ports.size());
    if (optional) {
        ports.push_back(*optional);
    }
    std::vector<int> sizes(ports.size());
    std::transform(ports.begin(), ports.end(), sizes.begin(), std::mem_fn(&port::item_size));
    return io_signature::makev(required, static_cast<int>(sizes.size()), sizes);
}

// The items that one call should find or leave: a batch, or several if they are short.
size_t batch_items(const frame_layout& layout, const std::vector<port>& ports)
{
    constexpr size_t worthwhile_bytes = size_t{1} << 18;
    size_t most_items = 0;
    for (const port& current : ports) {
        most_items = std::max(most_items, current.unit_items * layout.batch_units);
    }
    size_t most_bytes = 0;
    for (const auto* side : {&layout.inputs, &layout.outputs}) {
        for (const port& current : *side) {
            most_bytes = std::max(most_bytes, current.unit_bytes() * layout.batch_units);
        }
    }
    return std::min(most_items * std::max<size_t>(1, worthwhile_bytes / most_bytes),
                    most_items_a_call);
}

} // namespace

frame_block::frame_block(frame_layout shape)
    : d_layout(std::move(shape)), d_required_inputs(d_layout.inputs.size()), d_aligner(d_layout),
      d_collector(d_layout.inputs, d_layout.batch_units),
      d_jobs(d_layout, [this](batch& work, size_t thread) { process(work, thread); })
{
    set_input_signature(signature_of(d_layout.inputs, d_layout.side_input));
    set_output_signature(signature_of(d_layout.outputs));
    set_tag_propagation_policy(TPP_DONT);
    size_buffers();
}

void frame_block::size_buffers()
{
    // Nothing here uses the rate, but the scheduler sizes the buffers upstream by it. This gives
    // them two batches, or four for each of several threads, without an output multiple, which
    // would rule out small buffers downstream.
    const size_t batches = d_layout.threads > 1 ? 2 * d_layout.threads : 1;
    set_relative_rate(
        1, std::min(batches * batch_items(d_layout, d_layout.inputs), most_items_a_call));
    // The scheduler fills half a buffer at a time, and each call costs a switch of threads.
    for (int output = 0; output < static_cast<int>(d_layout.outputs.size()); ++output) {
        expand_minmax_buffer(output);
        set_min_output_buffer(output,
                              static_cast<long>(2 * batch_items(d_layout, d_layout.outputs) + 2));
    }
}

bool frame_block::check_topology(int ninputs, int noutputs)
{
    d_aligner.note_losses(*this);
    if (d_layout.side_input && static_cast<size_t>(ninputs) != d_layout.inputs.size()) {
        d_layout.inputs.resize(ninputs, *d_layout.side_input);
        d_collector = unit_collector(d_layout.inputs, d_layout.batch_units);
    }
    return keep_large_buffers(*this, noutputs);
}

// Input 0 and the side input are read in step, so that dropping items keeps them together.
std::optional<size_t> frame_block::partner_of(size_t input) const
{
    if (!has_side_input() || (input != 0 && input != d_required_inputs)) {
        return std::nullopt;
    }
    return d_required_inputs - input;
}

bool frame_block::start()
{
    d_is_wired_right = is_wired_right();
    if (!d_aligner.start(*this)) {
        d_collector.clear();
    }
    d_jobs.start();
    d_items_in_use = 0;
    return true;
}

bool frame_block::stop()
{
    d_jobs.stop();
    if (d_aligner.takes_samples() && nitems_read(0) > 0 && !d_has_made_frame && d_jobs.empty() &&
        !std::exchange(d_has_warned_of_no_frame, true)) {
        d_logger->warn("it got {} samples and made no frame. This scheme's frames have {}.",
                       nitems_read(0), d_layout.coding->frame_samples());
    }
    return true;
}

bool frame_block::has_short_unit() const
{
    return d_layout.most_in_short_unit > 0 && d_collector.filled(0) > 0 &&
           d_collector.whole_units() == 0 && input_is_over(*this);
}

// The scheduler can only wait for all inputs at once, so this names the one that matters now.
void frame_block::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
    if (!d_jobs.empty() || d_collector.whole_units() > 0 || has_short_unit() || !d_is_wired_right) {
        return;
    }
    size_t awaited = 0;
    for (size_t input = 0; input < d_layout.inputs.size(); ++input) {
        if (d_collector.room(input) > 0 && peek_input(*this, input).available > 0 &&
            peek_input(*this, partner_of(input).value_or(input)).available > 0) {
            awaited = input;
            break;
        }
        if (d_collector.filled(input) < d_layout.inputs[input].unit_items) {
            awaited = input;
        }
    }
    ninput_items_required[awaited] = 1;
    ninput_items_required[partner_of(awaited).value_or(awaited)] = 1;
}

// Those of the next items that no job has, with offsets from the first of them. Later inputs are
// derived from the same stream as input 0, and would repeat its tags.
std::vector<tag_t> frame_block::tags_ahead(size_t count)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, d_items_in_use, d_items_in_use + count);
    for (tag_t& tag : tags) {
        tag.offset -= nitems_read(0) + d_items_in_use;
    }
    return tags;
}

std::vector<tag_t> frame_block::tags_of_next_batch()
{
    auto tags = tags_ahead(d_collector.room(0));
    for (tag_t& tag : tags) {
        tag.offset /= d_layout.inputs[0].unit_items;
    }
    return tags;
}

void frame_block::write_tags(batch& work)
{
    d_has_made_frame = true;
    d_aligner.mark_if_due(*this);
    for (tag_t& tag : std::exchange(work.tags, {})) {
        tag.offset = nitems_written(0) + tag.offset * d_layout.outputs[0].unit_items;
        add_item_tag(0, tag);
    }
}

bool frame_block::realign(size_t available)
{
    const auto before = d_aligner.realign(*this, std::min(available, d_collector.room(0)));
    if (before) {
        d_collector.clear();
        consume(0, static_cast<int>(*before));
        if (const auto side = partner_of(0)) {
            consume(static_cast<int>(*side), static_cast<int>(*before));
        }
    }
    return before.has_value();
}

// Whole batches that lie in the scheduler's buffers, with room for their results, need no copies.
bool frame_block::process_in_place(size_t space,
                                   const gr_vector_int& available,
                                   const gr_vector_const_void_star& inputs,
                                   const gr_vector_void_star& outputs)
{
    const size_t units = d_layout.batch_units;
    size_t batches = SIZE_MAX;
    batch work{units, {}, {}, {}};
    for (size_t input = 0; input < inputs.size(); ++input) {
        batches = std::min(batches, available[input] / d_collector.room(input));
        work.in.push_back(static_cast<const uint8_t*>(inputs[input]));
    }
    for (size_t output = 0; output < outputs.size(); ++output) {
        batches = std::min(batches, space / (d_layout.outputs[output].unit_items * units));
        work.out.push_back(static_cast<uint8_t*>(outputs[output]));
    }
    for (size_t done = 0; done < batches; ++done) {
        if (done > 0 && realign(d_collector.room(0))) {
            break;
        }
        work.tags = tags_of_next_batch();
        process(work, 0);
        write_tags(work);
        for (int input = 0; input < static_cast<int>(inputs.size()); ++input) {
            consume(input, static_cast<int>(d_collector.room(input)));
            work.in[input] += d_layout.inputs[input].unit_bytes() * units;
        }
        for (int output = 0; output < static_cast<int>(outputs.size()); ++output) {
            const size_t count = d_layout.outputs[output].unit_items * units - work.unwritten;
            produce(output, static_cast<int>(count));
            work.out[output] += count * d_layout.outputs[output].item_size;
        }
    }
    return batches > 0;
}

// In a short buffer, one thread's batch would leave no room for those of the others.
bool frame_block::threads_can_read_in_place(size_t available) const
{
    const size_t items = d_collector.room(0);
    return d_layout.threads > 1 && d_layout.inputs.size() == 1 && d_collector.empty() &&
           (d_items_in_use > 0 || available >= items) &&
           detail()->input(0)->buffer()->bufsize() >= (d_layout.threads + 2) * items;
}

// The scheduler's buffer keeps these items until their jobs are done.
bool frame_block::start_jobs_in_place(size_t available, const void* items)
{
    const size_t count = d_collector.room(0);
    const size_t before = d_items_in_use;
    while (d_items_in_use + count <= available && !d_jobs.is_full() &&
           !d_aligner.misplaced_mark(*this, d_items_in_use, count)) {
        d_jobs.add([&](job_queue::job& next) {
            next.work.units = d_layout.batch_units;
            next.work.in = {static_cast<const uint8_t*>(items) +
                            d_items_in_use * d_layout.inputs[0].item_size};
            next.work.tags = tags_of_next_batch();
            next.items_in_place = count;
        });
        d_items_in_use += count;
    }
    return d_items_in_use > before;
}

bool frame_block::collect(const gr_vector_int& available, const gr_vector_const_void_star& items)
{
    bool progress = false;
    for (int input = 0; input < static_cast<int>(items.size()); ++input) {
        if (const size_t count = std::min<size_t>(available[input], d_collector.room(input))) {
            d_collector.append(input, items[input], count,
                               input == 0 ? tags_ahead(count) : std::vector<tag_t>());
            consume(input, static_cast<int>(count));
            progress = true;
        }
    }
    const bool is_short = has_short_unit();
    if ((d_collector.whole_units() > 0 || is_short) && !d_jobs.is_full()) {
        d_jobs.add([&](job_queue::job& next) {
            if (is_short) {
                next.work.short_input =
                    std::min(d_collector.filled(0), d_layout.most_in_short_unit);
            }
            d_collector.take(next.in, next.work);
        });
        progress = true;
    }
    return progress;
}

int frame_block::emit(bool should_wait, size_t space, const gr_vector_void_star& items)
{
    // New input cannot wake this wait, so it is short while a thread could use some.
    const int patience_us = d_jobs.is_full() ? 20000 : 250;
    auto* done = d_jobs.finished(std::chrono::microseconds(should_wait ? patience_us : 0));
    if (done == nullptr) {
        return 0;
    }
    if (const size_t released = std::exchange(done->items_in_place, 0)) {
        consume(0, static_cast<int>(released));
        d_items_in_use -= released;
    }
    write_tags(done->work);
    d_jobs.emit(space, items, [this](size_t output, size_t count) {
        produce(static_cast<int>(output), static_cast<int>(count));
    });
    return WORK_CALLED_PRODUCE;
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    if (!d_is_wired_right) {
        return WORK_DONE;
    }
    if (const auto side = partner_of(0)) {
        ninput_items[0] = ninput_items[*side] = std::min(ninput_items[0], ninput_items[*side]);
    }
    if (d_items_in_use == 0 && realign(ninput_items[0])) {
        return 0;
    }
    if (d_layout.threads == 1 && d_jobs.empty() && d_collector.empty() &&
        process_in_place(noutput_items, ninput_items, input_items, output_items)) {
        return WORK_CALLED_PRODUCE;
    }
    const bool progress = threads_can_read_in_place(ninput_items[0])
                              ? start_jobs_in_place(ninput_items[0], input_items[0])
                              : collect(ninput_items, input_items);
    return d_jobs.empty() ? 0 : emit(!progress, noutput_items, output_items);
}

} // namespace gr::voronoi
