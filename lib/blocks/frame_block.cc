#include "blocks/frame_block.h"

#include <algorithm>
#include <cstring>

namespace gr::voronoi {

frame_block::frame_block(layout shape)
    : d_layout(std::move(shape)), d_collected(allocate(d_layout.inputs)),
      d_filled(d_collected.size())
{
    const auto signature = [](const std::vector<port>& ports) {
        std::vector<int> sizes(ports.size());
        std::transform(ports.begin(), ports.end(), sizes.begin(), std::mem_fn(&port::item_size));
        return io_signature::makev(static_cast<int>(sizes.size()), static_cast<int>(sizes.size()),
                                   sizes);
    };
    set_input_signature(signature(d_layout.inputs));
    set_output_signature(signature(d_layout.outputs));
    // Nothing here uses the rate, but the scheduler sizes the buffers upstream by it. This gives
    // them two batches, or four for each of several threads, without an output multiple, which
    // would rule out small buffers downstream.
    const size_t batches = d_layout.threads > 1 ? 2 * d_layout.threads : 1;
    set_relative_rate(1, std::min(batches * batch_items(d_layout.inputs), most_items_a_call));
    set_tag_propagation_policy(TPP_DONT);
    // The scheduler fills half a buffer at a time, and each call costs a switch of threads.
    for (int output = 0; output < static_cast<int>(d_layout.outputs.size()); ++output) {
        expand_minmax_buffer(output);
        set_min_output_buffer(output, static_cast<long>(2 * batch_items(d_layout.outputs) + 2));
    }
}

// The items that one call should find or leave: a batch, or several if they are short.
size_t frame_block::batch_items(const std::vector<port>& ports) const
{
    constexpr size_t worthwhile_bytes = size_t{1} << 18;
    size_t most_items = 0;
    for (const port& current : ports) {
        most_items = std::max(most_items, current.unit_items * d_layout.batch_units);
    }
    size_t most_bytes = 0;
    for (const auto* side : {&d_layout.inputs, &d_layout.outputs}) {
        for (const port& current : *side) {
            most_bytes = std::max(most_bytes, current.unit_bytes() * d_layout.batch_units);
        }
    }
    return std::min(most_items * std::max<size_t>(1, worthwhile_bytes / most_bytes),
                    most_items_a_call);
}

frame_block::buffers frame_block::allocate(const std::vector<port>& ports) const
{
    buffers memory;
    for (const port& current : ports) {
        memory.emplace_back(current.unit_bytes() * d_layout.batch_units);
    }
    return memory;
}

bool frame_block::start()
{
    // unlock() empties the scheduler's buffers, so the ports inside a link agree again only if
    // every block there begins a new frame.
    d_resumed = !d_restarts.restarted(*this);
    d_jobs.clear();
    d_lent = 0;
    if (!d_resumed || !d_layout.is_entrance) {
        drop_input();
    }
    if (d_layout.threads > 1) {
        d_pool = std::make_unique<worker_pool>(d_layout.threads);
    }
    return true;
}

void frame_block::drop_input()
{
    std::fill(d_filled.begin(), d_filled.end(), 0);
    d_tags.clear();
}

// The number of items before a frame mark that is not where a frame would begin.
std::optional<size_t> frame_block::find_misplaced_mark(size_t count)
{
    std::vector<tag_t> marks;
    if (d_layout.follows_frame_marks) {
        get_tags_in_window(marks, 0, d_lent, d_lent + count, d_frame_mark);
    }
    for (const tag_t& mark : marks) {
        if (const size_t before = mark.offset - nitems_read(0) - d_lent; d_filled[0] + before > 0) {
            return before;
        }
    }
    return std::nullopt;
}

// Drops what comes before such a mark.
bool frame_block::realign(size_t available)
{
    const auto before = find_misplaced_mark(std::min(available, room(0)));
    if (before) {
        drop_input();
        consume(0, static_cast<int>(*before));
    }
    return before.has_value();
}

bool frame_block::stop()
{
    d_pool.reset();
    return true;
}

size_t frame_block::room(size_t input) const
{
    return d_layout.inputs[input].unit_items * d_layout.batch_units - d_filled[input];
}

size_t frame_block::whole_units() const
{
    size_t units = d_layout.batch_units;
    for (size_t input = 0; input < d_filled.size(); ++input) {
        units = std::min(units, d_filled[input] / d_layout.inputs[input].unit_items);
    }
    return units;
}

bool frame_block::must_pad() const
{
    if (!d_layout.pads_last_unit || d_filled[0] == 0 || whole_units() > 0) {
        return false;
    }
    const input_state input = peek_input(*this, 0);
    return input.ended && input.available == 0;
}

// The scheduler can only wait for all inputs at once, so this names the one that matters now.
void frame_block::forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required)
{
    std::fill(ninput_items_required.begin(), ninput_items_required.end(), 0);
    if (!d_jobs.empty() || whole_units() > 0 || must_pad()) {
        return;
    }
    size_t awaited = 0;
    for (size_t input = 0; input < d_filled.size(); ++input) {
        if (room(input) > 0 && peek_input(*this, input).available > 0) {
            awaited = input;
            break;
        }
        if (d_filled[input] < d_layout.inputs[input].unit_items) {
            awaited = input;
        }
    }
    ninput_items_required[awaited] = 1;
}

// Later inputs are derived from the same stream as the first, and would repeat its tags.
void frame_block::read_tags(size_t count, std::vector<tag_t>& by_unit)
{
    std::vector<tag_t> tags;
    get_tags_in_window(tags, 0, d_lent, d_lent + count);
    for (tag_t& tag : tags) {
        tag.offset =
            (d_filled[0] + tag.offset - nitems_read(0) - d_lent) / d_layout.inputs[0].unit_items;
        by_unit.push_back(tag);
    }
}

void frame_block::write_tags(batch& work)
{
    if (std::exchange(d_resumed, false) && d_layout.marks_frame_after_unlock) {
        work.tag(d_frame_mark, pmt::PMT_T);
    }
    for (tag_t& tag : std::exchange(work.tags, {})) {
        tag.offset = nitems_written(0) + tag.offset * d_layout.outputs[0].unit_items;
        add_item_tag(0, tag);
    }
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
        batches = d_filled[input] > 0 ? 0 : std::min(batches, available[input] / room(input));
        work.in.push_back(static_cast<const uint8_t*>(inputs[input]));
    }
    for (size_t output = 0; output < outputs.size(); ++output) {
        batches = std::min(batches, space / (d_layout.outputs[output].unit_items * units));
        work.out.push_back(static_cast<uint8_t*>(outputs[output]));
    }
    for (size_t done = 0; done < batches; ++done) {
        if (done > 0 && realign(room(0))) {
            break;
        }
        read_tags(room(0), work.tags);
        process(work, 0);
        write_tags(work);
        for (int input = 0; input < static_cast<int>(inputs.size()); ++input) {
            consume(input, static_cast<int>(room(input)));
            work.in[input] += d_layout.inputs[input].unit_bytes() * units;
        }
        for (int output = 0; output < static_cast<int>(outputs.size()); ++output) {
            produce(output, static_cast<int>(d_layout.outputs[output].unit_items * units));
            work.out[output] += d_layout.outputs[output].unit_bytes() * units;
        }
    }
    return batches > 0;
}

bool frame_block::collect(const gr_vector_int& available, const gr_vector_const_void_star& items)
{
    bool progress = false;
    for (int input = 0; input < static_cast<int>(d_filled.size()); ++input) {
        const port& shape = d_layout.inputs[input];
        const size_t count = std::min<size_t>(available[input], room(input));
        if (count == 0) {
            continue;
        }
        std::memcpy(&d_collected[input][d_filled[input] * shape.item_size], items[input],
                    count * shape.item_size);
        if (input == 0) {
            read_tags(count, d_tags);
        }
        d_filled[input] += count;
        consume(input, static_cast<int>(count));
        progress = true;
    }
    if (must_pad()) {
        const port& shape = d_layout.inputs[0];
        std::memset(&d_collected[0][d_filled[0] * shape.item_size], 0,
                    (shape.unit_items - d_filled[0]) * shape.item_size);
        d_filled[0] = shape.unit_items;
    }
    return progress;
}

frame_block::job& frame_block::add_job(size_t units)
{
    if (d_spare_jobs.empty()) {
        d_spare_jobs.push_back(std::make_unique<job>(
            job{allocate(d_layout.inputs), allocate(d_layout.outputs), {}, {}, {}}));
    }
    job& added = *d_jobs.emplace_back(std::move(d_spare_jobs.back()));
    d_spare_jobs.pop_back();
    added.work = {units, {}, {}, {}};
    for (auto& memory : added.out) {
        added.work.out.push_back(memory.data());
    }
    added.sent.assign(added.out.size(), 0);
    return added;
}

void frame_block::run(job& next)
{
    if (d_pool) {
        next.running = d_pool->submit(
            worker_pool::task([this, &next](size_t thread) { process(next.work, thread); }));
    } else {
        process(next.work, 0);
    }
}

// In a short buffer, lent batches would leave no room for those of the other threads.
bool frame_block::can_lend(size_t available) const
{
    return d_pool && d_filled.size() == 1 && d_filled[0] == 0 &&
           (d_lent > 0 || available >= room(0)) &&
           detail()->input(0)->buffer()->bufsize() >= (d_layout.threads + 2) * room(0);
}

// The threads read whole batches in the scheduler's buffer, which keeps them until they are done.
bool frame_block::lend(size_t available, const void* items)
{
    const size_t before = d_lent;
    while (d_lent + room(0) <= available && d_jobs.size() < most_jobs() &&
           !find_misplaced_mark(room(0))) {
        job& next = add_job(d_layout.batch_units);
        next.work.in = {static_cast<const uint8_t*>(items) + d_lent * d_layout.inputs[0].item_size};
        read_tags(room(0), next.work.tags);
        next.lent = room(0);
        d_lent += next.lent;
        run(next);
    }
    return d_lent > before;
}

void frame_block::launch_collected()
{
    const size_t units = whole_units();
    job& next = add_job(units);
    std::swap(next.in, d_collected);
    for (size_t input = 0; input < d_filled.size(); ++input) {
        const port& shape = d_layout.inputs[input];
        d_filled[input] -= units * shape.unit_items;
        std::copy_n(next.in[input].data() + units * shape.unit_bytes(),
                    d_filled[input] * shape.item_size, d_collected[input].data());
        next.work.in.push_back(next.in[input].data());
    }
    for (tag_t& tag : std::exchange(d_tags, {})) {
        if (tag.offset < units) {
            next.work.tags.push_back(tag);
        } else {
            tag.offset -= units;
            d_tags.push_back(tag);
        }
    }
    run(next);
}

void frame_block::emit(size_t space, const gr_vector_void_star& items)
{
    job& oldest = *d_jobs.front();
    write_tags(oldest.work);
    bool finished = true;
    for (int output = 0; output < static_cast<int>(items.size()); ++output) {
        const port& shape = d_layout.outputs[output];
        const size_t left = oldest.work.units * shape.unit_items - oldest.sent[output];
        const size_t count = std::min(left, space);
        std::memcpy(items[output], oldest.work.out[output] + oldest.sent[output] * shape.item_size,
                    count * shape.item_size);
        oldest.sent[output] += count;
        produce(output, static_cast<int>(count));
        finished = finished && count == left;
    }
    if (finished) {
        d_spare_jobs.push_back(std::move(d_jobs.front()));
        d_jobs.pop_front();
    }
}

int frame_block::general_work(int noutput_items,
                              gr_vector_int& ninput_items,
                              gr_vector_const_void_star& input_items,
                              gr_vector_void_star& output_items)
{
    if (d_lent == 0 && realign(ninput_items[0])) {
        return 0;
    }
    if (!d_pool && d_jobs.empty() &&
        process_in_place(noutput_items, ninput_items, input_items, output_items)) {
        return WORK_CALLED_PRODUCE;
    }
    bool progress = can_lend(ninput_items[0]) ? lend(ninput_items[0], input_items[0])
                                              : collect(ninput_items, input_items);
    if (whole_units() > 0 && d_jobs.size() < most_jobs()) {
        launch_collected();
        progress = true;
    }
    if (d_jobs.empty()) {
        return 0;
    }
    if (auto& running = d_jobs.front()->running; running.valid()) {
        // New input cannot wake this wait, so it is short while a thread could use some.
        const int patience_us = d_jobs.size() < most_jobs() ? 250 : 20000;
        if (running.wait_for(std::chrono::microseconds(progress ? 0 : patience_us)) !=
            std::future_status::ready) {
            return 0;
        }
        running.get();
        const size_t returned = std::exchange(d_jobs.front()->lent, 0);
        consume(0, static_cast<int>(returned));
        d_lent -= returned;
    }
    emit(noutput_items, output_items);
    return WORK_CALLED_PRODUCE;
}

} // namespace gr::voronoi
