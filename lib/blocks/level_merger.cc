// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/level_merger.h>

#include "blocks/scheme_block.h"

namespace gr::voronoi {
namespace {

class level_merger_impl : public level_merger, public scheme_block
{
public:
    level_merger_impl(const scheme::sptr& scheme, bool scramble)
        : gr::block("level_merger", no_ports(), no_ports()),
          scheme_block(scheme, {information_ports(*scheme), {{1, scheme->payload_bytes()}}}),
          d_format(scheme->format(scramble))
    {
        message_port_register_out(d_stats_port);
    }

private:
    void process(batch& work, size_t /*thread*/) override
    {
        std::vector<uint8_t> bytes = d_scheme->pack_information(work.in);
        const auto [size, good] = d_format.unwrap(bytes.data());
        std::copy_n(bytes.begin(), size, work.out[0]);
        work.unwritten = d_format.payload_bytes() - size;
        ++d_frames;
        d_good_frames += good ? 1 : 0;

        pmt::pmt_t stats = pmt::make_dict();
        const auto report = [&](const char* key, uint64_t count) {
            stats = pmt::dict_add(stats, pmt::intern(key), pmt::from_uint64(count));
        };
        report("frames", d_frames);
        if (d_scheme->has_check()) {
            work.tag(pmt::intern("frame_good"), pmt::from_bool(good));
            report("good_frames", d_good_frames);
            report("bad_frames", d_frames - d_good_frames);
        }
        for (const tag_t& tag : work.tags) {
            if (pmt::eq(tag.key, d_iterations_key) || pmt::eq(tag.key, d_snr_key)) {
                stats = pmt::dict_add(stats, tag.key, tag.value);
            }
        }
        message_port_pub(d_stats_port, stats);
    }

    payload_format d_format;
    const pmt::pmt_t d_stats_port = pmt::intern("stats");
    const pmt::pmt_t d_iterations_key = pmt::intern("iterations");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    uint64_t d_frames = 0;
    uint64_t d_good_frames = 0;
};

} // namespace

level_merger::sptr level_merger::make(const scheme::sptr& scheme, bool scramble)
{
    return gnuradio::make_block_sptr<level_merger_impl>(required(scheme, "the scheme"), scramble);
}

} // namespace gr::voronoi
