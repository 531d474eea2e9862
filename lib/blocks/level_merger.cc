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

    std::string status_text() const override
    {
        std::string text = concat(d_frames.load(), " frames");
        if (d_scheme->has_check()) {
            const uint64_t good = d_good_frames;
            text = concat("frames: ", good, " good, ", d_frames - good, " bad");
        }
        const double snr_db = d_snr_db;
        return std::isnan(snr_db) ? text : fmt::format("{:s}, SNR {:.1f} dB", text, snr_db);
    }

    bool stop() override
    {
        warn_if_none_is_good();
        return frame_block::stop();
    }

private:
    static constexpr uint64_t frames_before_warning = 10;

    void warn_if_none_is_good()
    {
        if (d_frames > 0 && d_good_frames == 0 && !std::exchange(d_has_warned, true)) {
            d_logger->warn("no frame has passed its CRC ({:s}). Both ends need the same scheme and "
                           "scrambling, and the scheme needs its SNR.",
                           status_text());
        }
    }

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
            if (pmt::eq(tag.key, d_snr_key) && pmt::is_real(tag.value)) {
                d_snr_db = pmt::to_double(tag.value);
            }
        }
        if (d_frames == frames_before_warning) {
            warn_if_none_is_good();
        }
        message_port_pub(d_stats_port, stats);
    }

    payload_format d_format;
    const pmt::pmt_t d_stats_port = pmt::intern("stats");
    const pmt::pmt_t d_iterations_key = pmt::intern("iterations");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    std::atomic<uint64_t> d_frames = 0;
    std::atomic<uint64_t> d_good_frames = 0;
    std::atomic<double> d_snr_db = NAN;
    bool d_has_warned = false;
};

} // namespace

level_merger::sptr level_merger::make(const scheme::sptr& scheme, bool scramble)
{
    return gnuradio::make_block_sptr<level_merger_impl>(required(scheme, "the scheme"), scramble);
}

} // namespace gr::voronoi
