// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/multistage_decoder.h>

#include "blocks/scheme_block.h"
#include "scheme/input_fault.h"
#include <gnuradio/voronoi/frame_decoder.h>

namespace gr::voronoi {
namespace {

constexpr int max_decoder_threads = 64;

class multistage_decoder_impl : public multistage_decoder, public scheme_block
{
public:
    multistage_decoder_impl(const scheme::sptr& scheme,
                            std::optional<double> snr_db,
                            receiver_mode mode,
                            int threads)
        : gr::block("multistage_decoder", no_ports(), no_ports()),
          scheme_block(scheme, shape(*scheme, threads)), d_snr(snr_db)
    {
        for (int thread = 0; thread < threads; ++thread) {
            d_decoders.emplace_back(scheme, mode);
        }
    }

    void set_snr_db(std::optional<double> snr_db) override { d_snr.set(snr_db); }
    std::optional<double> snr_db() const override { return d_snr.get(); }

private:
    static frame_layout shape(const scheme& scheme, int threads)
    {
        if (threads < 1 || threads > max_decoder_threads) {
            refuse("threads must be from 1 to ", max_decoder_threads, ", not ", threads);
        }
        frame_layout frames{{samples(scheme, scheme.frame_symbols())}, information_ports(scheme)};
        frames.threads = threads;
        frames.position = link_position::receiver_input;
        return with_snr_input(frames);
    }

    void process(batch& work, size_t thread) override
    {
        const auto* received = work.input<gr_complex>(0);
        const float* snrs = streamed_snrs(work);
        const frame_report report =
            snrs != nullptr ? d_decoders[thread].decode_with_snrs(received, snrs, work.out)
                            : d_decoders[thread].decode(received, d_snr.get(), work.out);
        work.tag(d_iterations_key, pmt::from_long(report.iterations));
        work.tag(d_converged_key, pmt::from_bool(report.converged));
        work.tag(d_snr_key, pmt::from_double(report.snr_db));
        watch_input(received, report);
    }

    // A wrong gain can also converge, to a constant word, so the first frame is always examined.
    // Doubtful ones are examined ever more rarely, so a link that is merely noisy stays fast.
    void watch_input(const gr_complex* received, const frame_report& report)
    {
        const bool is_doubtful = !report.converged || std::isnan(report.snr_db);
        if (d_has_warned || !(is_doubtful || d_doubtful_frames == 0)) {
            return;
        }
        if (const uint64_t number = ++d_doubtful_frames; (number & (number - 1)) != 0) {
            return;
        }
        const auto fault = input_fault(d_scheme, received, report);
        if (fault && !d_has_warned.exchange(true)) {
            d_logger->warn(
                "the input {:s}. The Voronoi Receiver does not synchronize: use the AWGN "
                "Channel for noise, or the modem's blocks behind a Channel Model or a radio.",
                *fault);
        }
    }

    const pmt::pmt_t d_iterations_key = pmt::intern("iterations");
    const pmt::pmt_t d_converged_key = pmt::intern("converged");
    const pmt::pmt_t d_snr_key = pmt::intern("snr_db");
    snr_setting d_snr;
    std::atomic<uint64_t> d_doubtful_frames = 0;
    std::atomic<bool> d_has_warned = false;
    std::deque<frame_decoder> d_decoders;
};

} // namespace

multistage_decoder::sptr multistage_decoder::make(const scheme::sptr& scheme,
                                                  std::optional<double> snr_db,
                                                  receiver_mode mode,
                                                  int threads)
{
    return gnuradio::make_block_sptr<multistage_decoder_impl>(required(scheme, "the scheme"),
                                                              snr_db, mode, threads);
}

} // namespace gr::voronoi
