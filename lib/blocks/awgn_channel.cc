// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/awgn_channel.h>

#include "blocks/large_buffers.h"
#include "channel/gaussian_noise.h"
#include <gnuradio/voronoi/scheme.h>

#include <atomic>
#include <cmath>
#include <random>

namespace gr::voronoi {
namespace {

uint64_t fresh_seed()
{
    std::random_device entropy;
    return std::uniform_int_distribution<uint64_t>()(entropy);
}

class awgn_channel_impl : public awgn_channel
{
public:
    awgn_channel_impl(double snr_db, uint64_t seed)
        : gr::sync_block("awgn_channel",
                         io_signature::make(1, 1, sizeof(gr_complex)),
                         io_signature::make(1, 1, sizeof(gr_complex))),
          d_snr_db(checked_snr_db(snr_db)), d_seed(seed)
    {
        // With the default buffer, switching threads would cost more than the noise.
        set_min_output_buffer(0, 1 << 16);
    }

    void set_snr_db(double snr_db) override { d_snr_db = checked_snr_db(snr_db); }
    double snr_db() const override { return d_snr_db; }

    bool check_topology(int /*inputs*/, int outputs) override
    {
        return keep_large_buffers(*this, outputs);
    }

    int work(int noutput_items,
             gr_vector_const_void_star& input_items,
             gr_vector_void_star& output_items) override
    {
        warn_of_modem(noutput_items);
        add_gaussian_noise(static_cast<const gr_complex*>(input_items[0]), noutput_items, d_seed,
                           d_position, static_cast<float>(std::pow(10, -d_snr_db / 10)),
                           static_cast<gr_complex*>(output_items[0]));
        d_position += noutput_items;
        return noutput_items;
    }

private:
    // The modem's first sample has this tag.
    void warn_of_modem(int count)
    {
        std::vector<tag_t> tags;
        if (d_position == 0) {
            get_tags_in_window(tags, 0, 0, count, pmt::mp("burst_len"));
        }
        if (!tags.empty()) {
            d_logger->warn(
                "this SNR assumes unit power and one sample a symbol, and the modem's signal has "
                "neither. The Radio Channel takes the SNR as the modem reports it.");
        }
    }

    std::atomic<double> d_snr_db;
    uint64_t d_seed;
    uint64_t d_position = 0;
};

} // namespace

awgn_channel::sptr awgn_channel::make(double snr_db, std::optional<uint64_t> seed)
{
    return gnuradio::make_block_sptr<awgn_channel_impl>(snr_db, seed ? *seed : fresh_seed());
}

} // namespace gr::voronoi
