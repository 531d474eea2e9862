#pragma once

#include "blocks/input_state.h"
#include "blocks/worker_pool.h"

#include <gnuradio/block.h>

#include <optional>

namespace gr::voronoi {

// A block that turns a unit of items on each input (a symbol, a codeword, a frame) into a unit on
// each output.
//
// It collects units in memory of its own, so it works with buffers of any size, lets one input run
// a frame ahead of another, and never holds back a finished unit. Tags move to the start of their
// unit on output 0.
class frame_block : virtual public gr::block
{
public:
    void forecast(int noutput_items, gr_vector_int& ninput_items_required) override;
    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override;
    bool start() override;
    bool stop() override;

protected:
    struct port {
        size_t item_size;
        size_t unit_items;

        size_t unit_bytes() const { return item_size * unit_items; }
    };

    struct layout {
        std::vector<port> inputs;
        std::vector<port> outputs;
        size_t batch_units = 1; // the most that one call of process() gets
        bool pads_last_unit = false;
        size_t threads = 1;       // above 1, process() runs on that many threads of the block's own
        bool is_entrance = false; // of a link, and so keeps an unfinished unit through unlock()
        bool marks_frame_after_unlock = false;
        bool follows_frame_marks = false;
    };

    struct batch {
        size_t units = 0;
        std::vector<const uint8_t*> in;
        std::vector<uint8_t*> out;
        std::vector<tag_t> tags; // offsets count units from the start of the batch

        template <class T>
        const T* input(size_t index) const
        {
            return reinterpret_cast<const T*>(in[index]);
        }

        template <class T>
        T* output(size_t index) const
        {
            return reinterpret_cast<T*>(out[index]);
        }

        void tag(const pmt::pmt_t& key, const pmt::pmt_t& value)
        {
            tag_t& added = tags.emplace_back();
            added.key = key;
            added.value = value;
        }
    };

    // The derived class constructs gr::block with no_ports(), which this replaces.
    explicit frame_block(layout shape);
    static io_signature::sptr no_ports() { return io_signature::make(0, 0, 0); }

    virtual void process(batch& work, size_t thread) = 0;

private:
    using buffers = std::vector<std::vector<uint8_t>>;

    static constexpr size_t most_items_a_call = size_t{1} << 19;

    struct job {
        buffers in;
        buffers out;
        batch work;
        std::future<void> running;
        std::vector<size_t> sent; // items of each output
        size_t lent = 0;          // items that it reads in the scheduler's buffer
    };

    buffers allocate(const std::vector<port>& ports) const;
    size_t batch_items(const std::vector<port>& ports) const;
    void read_tags(size_t count, std::vector<tag_t>& by_unit);
    void write_tags(batch& work);
    bool process_in_place(size_t space,
                          const gr_vector_int& available,
                          const gr_vector_const_void_star& inputs,
                          const gr_vector_void_star& outputs);
    void drop_input();
    std::optional<size_t> find_misplaced_mark(size_t count);
    bool realign(size_t available);
    size_t room(size_t input) const;
    size_t whole_units() const;
    bool must_pad() const;
    bool collect(const gr_vector_int& available, const gr_vector_const_void_star& items);
    size_t most_jobs() const { return d_pool ? 3 * d_layout.threads : 1; }
    job& add_job(size_t units);
    void run(job& next);
    bool can_lend(size_t available) const;
    bool lend(size_t available, const void* items);
    void launch_collected();
    void emit(size_t space, const gr_vector_void_star& items);

    layout d_layout;
    restart_detector d_restarts;
    bool d_resumed = false;
    const pmt::pmt_t d_frame_mark = pmt::intern("frame_start");
    buffers d_collected;
    std::vector<size_t> d_filled; // items of each input
    size_t d_lent = 0;            // items that jobs read in the scheduler's buffer
    std::vector<tag_t> d_tags;    // offsets count units from the start of d_collected
    std::deque<std::unique_ptr<job>> d_jobs;
    std::vector<std::unique_ptr<job>> d_spare_jobs;
    std::unique_ptr<worker_pool> d_pool;
};

} // namespace gr::voronoi
