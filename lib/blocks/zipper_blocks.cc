// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/zipper_decoder.h>
#include <gnuradio/voronoi/zipper_encoder.h>

#include "blocks/framing/frame_block.h"

#include <mutex>

namespace gr::voronoi {
namespace {

frame_layout blockwise(size_t input_bytes, size_t output_bytes)
{
    frame_layout blocks{{{1, input_bytes}}, {{1, output_bytes}}};
    blocks.position = link_position::byte_input;
    blocks.most_in_short_unit = input_bytes;
    return blocks;
}

class zipper_encoder_impl : public zipper_encoder, public frame_block
{
public:
    zipper_encoder_impl()
        : gr::block("zipper_encoder", no_ports(), no_ports()),
          frame_block(blockwise(zipper::data_bytes, zipper::block_bytes))
    {
    }

private:
    void process(batch& work, size_t /*thread*/) override
    {
        zipper::encode(work.in[0], work.short_input.value_or(zipper::data_bytes), work.out[0]);
    }
};

class zipper_decoder_impl : public zipper_decoder, public frame_block
{
public:
    zipper_decoder_impl()
        : gr::block("zipper_decoder", no_ports(), no_ports()),
          frame_block(blockwise(zipper::block_bytes, zipper::data_bytes))
    {
    }

    totals counts() const override
    {
        const std::lock_guard lock(d_totals_mutex);
        return d_totals;
    }

private:
    void process(batch& work, size_t /*thread*/) override
    {
        zipper::block_report report;
        if (!work.short_input) {
            report = zipper::decode(work.in[0], work.out[0]);
            work.tag(pmt::mp("block_good"), pmt::from_bool(report.is_good));
            work.tag(pmt::mp("corrected_bits"),
                     pmt::from_long(static_cast<long>(report.corrected_bits)));
            count(report);
        } else if (!d_has_ended && !zipper::is_padding(work.in[0], *work.short_input)) {
            d_logger->warn("the stream ended {} bytes into a block of {}, which is lost",
                           *work.short_input, zipper::block_bytes);
            count(report);
        }
        d_has_ended = report.size < zipper::data_bytes;
        work.unwritten = zipper::data_bytes - report.size;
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
