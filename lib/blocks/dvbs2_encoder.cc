// SPDX-License-Identifier: GPL-3.0-or-later
#include "fec/dvbs2_encoder.h"

#include "text.h"
#include <gnuradio/voronoi/code.h>

#include <gnuradio/block_detail.h>
#include <gnuradio/dtv/dvb_ldpc_bb.h>

namespace gr::voronoi {
namespace {

struct rate_entry {
    const char* name;
    dtv::dvb_code_rate_t id;
    bool has_short_frame;
};

constexpr rate_entry rate_table[] = {
    {"1/4", dtv::C1_4, true}, {"1/3", dtv::C1_3, true},    {"2/5", dtv::C2_5, true},
    {"1/2", dtv::C1_2, true}, {"3/5", dtv::C3_5, true},    {"2/3", dtv::C2_3, true},
    {"3/4", dtv::C3_4, true}, {"4/5", dtv::C4_5, true},    {"5/6", dtv::C5_6, true},
    {"8/9", dtv::C8_9, true}, {"9/10", dtv::C9_10, false},
};

bool is_short(const std::string& frame)
{
    if (frame != "normal" && frame != "short") {
        refuse("a DVB-S2 frame is 'normal' or 'short', not '", frame, "'");
    }
    return frame == "short";
}

dvbs2_encoder wrap_block(dtv::dvb_code_rate_t rate, bool short_frame)
{
    const auto block = dtv::dvb_ldpc_bb::make(
        dtv::STANDARD_DVBS2, short_frame ? dtv::FECFRAME_SHORT : dtv::FECFRAME_NORMAL, rate,
        dtv::MOD_OTHER);
    // With no ports, the block's call to consume_each() has nothing to do.
    block->set_detail(make_block_detail(0, 0));
    const int length = block->output_multiple();
    gr_vector_int information_bits(1);
    block->forecast(length, information_bits);
    const auto encode = [=](const uint8_t* information, uint8_t* word) {
        gr_vector_int available = information_bits;
        gr_vector_const_void_star in{information};
        gr_vector_void_star out{word};
        block->general_work(length, available, in, out);
    };
    return {static_cast<size_t>(length), static_cast<size_t>(information_bits[0]), encode};
}

} // namespace

std::vector<std::string> dvbs2_rates(const std::string& frame)
{
    std::vector<std::string> names;
    for (const auto& entry : rate_table) {
        if (!is_short(frame) || entry.has_short_frame) {
            names.emplace_back(entry.name);
        }
    }
    return names;
}

dvbs2_encoder make_dvbs2_encoder(const std::string& rate, const std::string& frame)
{
    for (const auto& entry : rate_table) {
        if (entry.name == rate && (!is_short(frame) || entry.has_short_frame)) {
            return wrap_block(entry.id, is_short(frame));
        }
    }
    refuse("DVB-S2 has no code rate ", rate, " for ", frame, " frames; the rates are ",
           join(dvbs2_rates(frame)));
}

} // namespace gr::voronoi
