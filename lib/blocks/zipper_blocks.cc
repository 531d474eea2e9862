// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/zipper_decoder.h>
#include <gnuradio/voronoi/zipper_encoder.h>

#include "blocks/input_state.h"
#include "blocks/large_buffers.h"

#include <mutex>

namespace gr::voronoi {
namespace {

// Turns each piece of a byte stream, and the short one at its end, into a piece of any size. Tags
// move to the start of their piece.
class piecewise_block : virtual public gr::block
{
public:
    void forecast(int /*noutput_items*/, gr_vector_int& ninput_items_required) override
    {
        ninput_items_required[0] = d_sent < d_result.size() || is_due() ? 0 : 1;
    }

    int general_work(int noutput_items,
                     gr_vector_int& ninput_items,
                     gr_vector_const_void_star& input_items,
                     gr_vector_void_star& output_items) override
    {
        collect(static_cast<const uint8_t*>(input_items[0]), ninput_items[0]);
        if (d_sent == d_result.size() && is_due()) {
            process(d_piece, d_result);
            for (tag_t& tag : std::exchange(d_tags, {})) {
                tag.offset = nitems_written(0);
                add_item_tag(0, tag);
            }
            d_piece.clear();
            d_sent = 0;
        }
        const size_t count = std::min<size_t>(noutput_items, d_result.size() - d_sent);
        std::copy_n(d_result.data() + d_sent, count, static_cast<uint8_t*>(output_items[0]));
        d_sent += count;
        return static_cast<int>(count);
    }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    bool start() override
    {
        if (d_restarts.restarted(*this)) {
            d_piece.clear();
            d_tags.clear();
            d_sent = d_result.size();
        }
        return true;
    }

protected:
    explicit piecewise_block(size_t piece_bytes) : d_piece_bytes(piece_bytes)
    {
        set_tag_propagation_policy(TPP_DONT);
        // With the default buffer, switching threads would cost more than the code.
        set_min_output_buffer(0, 1 << 19);
    }

    static io_signature::sptr bytes() { return io_signature::make(1, 1, 1); }

    virtual void process(const std::vector<uint8_t>& piece, std::vector<uint8_t>& result) = 0;

private:
    bool is_due() const
    {
        return d_piece.size() == d_piece_bytes || (!d_piece.empty() && input_is_over(*this));
    }

    void collect(const uint8_t* items, size_t available)
    {
        const size_t count = std::min(available, d_piece_bytes - d_piece.size());
        std::vector<tag_t> tags;
        get_tags_in_window(tags, 0, 0, count);
        d_tags.insert(d_tags.end(), tags.begin(), tags.end());
        d_piece.insert(d_piece.end(), items, items + count);
        consume(0, static_cast<int>(count));
    }

    size_t d_piece_bytes;
    restart_detector d_restarts;
    std::vector<uint8_t> d_piece;
    std::vector<tag_t> d_tags;
    std::vector<uint8_t> d_result;
    size_t d_sent = 0;
};

class zipper_encoder_impl : public zipper_encoder, public piecewise_block
{
public:
    zipper_encoder_impl()
        : gr::block("zipper_encoder", bytes(), bytes()), piecewise_block(zipper::data_bytes)
    {
    }

private:
    void process(const std::vector<uint8_t>& data, std::vector<uint8_t>& coded) override
    {
        coded.resize(zipper::block_bytes);
        zipper::encode(data.data(), data.size(), coded.data());
    }
};

class zipper_decoder_impl : public zipper_decoder, public piecewise_block
{
public:
    zipper_decoder_impl()
        : gr::block("zipper_decoder", bytes(), bytes()), piecewise_block(zipper::block_bytes)
    {
    }

    totals counts() const override
    {
        const std::lock_guard lock(d_totals_mutex);
        return d_totals;
    }

private:
    void process(const std::vector<uint8_t>& coded, std::vector<uint8_t>& data) override
    {
        zipper::block_report report;
        data.resize(zipper::data_bytes);
        if (coded.size() == zipper::block_bytes) {
            report = zipper::decode(coded.data(), data.data());
            add_item_tag(0, nitems_written(0), pmt::mp("block_good"),
                         pmt::from_bool(report.is_good));
            add_item_tag(0, nitems_written(0), pmt::mp("corrected_bits"),
                         pmt::from_long(static_cast<long>(report.corrected_bits)));
            count(report);
        } else if (!d_has_ended && !zipper::is_padding(coded.data(), coded.size())) {
            d_logger->warn("the stream ended {} bytes into a block of {}, which is lost",
                           coded.size(), zipper::block_bytes);
            count(report);
        }
        d_has_ended = report.size < zipper::data_bytes;
        data.resize(report.size);
    }

    void count(const zipper::block_report& report)
    {
        const std::lock_guard lock(d_totals_mutex);
        ++d_totals.blocks;
        d_totals.failed_blocks += report.is_good ? 0 : 1;
        d_totals.corrected_bits += report.corrected_bits;
    }

    bool d_has_ended = false; // the last block was not full
    mutable std::mutex d_totals_mutex;
    totals d_totals;
};

} // namespace

zipper_encoder::sptr zipper_encoder::make()
{
    return gnuradio::make_block_sptr<zipper_encoder_impl>();
}

zipper_decoder::sptr zipper_decoder::make()
{
    return gnuradio::make_block_sptr<zipper_decoder_impl>();
}

} // namespace gr::voronoi
