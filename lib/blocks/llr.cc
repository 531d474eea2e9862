// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/llr.h>

#include "blocks/scheme_block.h"
#include "fec/stock_llrs.h"
#include "scheme/symbol_buffer.h"

namespace gr::voronoi {
namespace {

class llr_impl : public llr, public scheme_block
{
public:
    llr_impl(const scheme::sptr& scheme,
             size_t level,
             std::optional<double> snr_db,
             receiver_mode mode,
             std::optional<float> limit,
             float scale)
        : gr::block("llr", no_ports(), no_ports()), scheme_block(scheme, shape(*scheme, level)),
          d_level(level), d_snr(snr_db), d_mode(mode), d_limit(limit), d_scale(scale),
          d_symbols(*scheme), d_demodulator(make_demodulator(*scheme, level, mode))
    {
        checked_llr_limit(limit.value_or(1));
        if (!(scale > 0 && std::isfinite(scale))) {
            refuse("the scale must be a positive number, not ", scale);
        }
    }

    void set_snr_db(std::optional<double> snr_db) override { d_snr.set(snr_db); }
    std::optional<double> snr_db() const override { return d_snr.get(); }

private:
    static frame_layout shape(const scheme& scheme, size_t level)
    {
        check_level(scheme, level);
        const size_t symbols = scheme.frame_symbols();
        return with_snr_input({coded_ports(scheme, symbols, 0, level, {samples(scheme, symbols)}),
                               {{sizeof(float), scheme.coded_bits(level), level}},
                               1,
                               1,
                               link_position::receiver_part});
    }

    void process(batch& work, size_t /*thread*/) override
    {
        d_symbols.begin(d_scheme->frame_symbols());
        d_symbols.add_levels(d_level, work.in.data() + 1);
        auto* first = work.output<float>(0);
        float* end = first + d_scheme->coded_bits(d_level);
        d_demodulator->llr(observed(work), first);
        std::transform(first, end, first, [limit = d_limit, scale = d_scale](float llr) {
            return scale * (limit ? tamed_llr(llr, *limit) : llr);
        });
    }

    observation observed(const batch& work)
    {
        const auto* received = work.input<sample>(0);
        if (const float* snrs = streamed_snrs(work)) {
            return d_symbols.observe(received, snrs, d_mode);
        }
        const auto given = d_snr.get();
        const double snr_db = given ? *given : d_symbols.measure_snr(received).assumed_db;
        return d_symbols.observe(received, snr_db, d_mode);
    }

    size_t d_level;
    snr_setting d_snr;
    receiver_mode d_mode;
    std::optional<float> d_limit;
    float d_scale;
    symbol_buffer d_symbols;
    std::unique_ptr<demodulator> d_demodulator;
};

} // namespace

llr::sptr llr::make(const scheme::sptr& scheme,
                    size_t level,
                    std::optional<double> snr_db,
                    receiver_mode mode,
                    std::optional<float> limit,
                    float scale)
{
    return gnuradio::make_block_sptr<llr_impl>(required(scheme, "the scheme"), level, snr_db, mode,
                                               limit, scale);
}

} // namespace gr::voronoi
