// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/demapper.h>

#include "blocks/scheme_block.h"
#include "scheme/symbol_buffer.h"

namespace gr::voronoi {
namespace {

class demapper_impl : public demapper, public scheme_block
{
public:
    demapper_impl(const scheme::sptr& scheme, size_t level)
        : gr::block("demapper", no_ports(), no_ports()),
          scheme_block(scheme, shape(*scheme, level)), d_level(level), d_symbols(*scheme)
    {
    }

private:
    static frame_layout shape(const scheme& scheme, size_t level)
    {
        check_level(scheme, level);
        if (!scheme.labels()->planes_below(level) || level > scheme.active_levels().back()) {
            refuse("hard decisions cannot start at level ", level,
                   ": with set partitioning they start at level 0 or the top level, and they need "
                   "a level that is not frozen");
        }
        const size_t symbols = scheme.block_symbols();
        return {coded_ports(scheme, symbols, 0, level, {samples(scheme, symbols)}),
                coded_ports(scheme, symbols, level, scheme.codes().size()),
                scheme.frame_symbols() / symbols, 1, link_position::receiver_part};
    }

    void process(batch& work, size_t /*thread*/) override
    {
        d_symbols.begin(work.units * d_scheme->block_symbols());
        d_symbols.add_levels(d_level, work.in.data() + 1);
        d_symbols.receive(work.input<sample>(0));
        d_symbols.decide(d_level);
        auto out = work.out.begin();
        for (const size_t level : d_scheme->active_levels()) {
            if (level >= d_level) {
                d_symbols.read_level(level, *out++);
            }
        }
    }

    size_t d_level;
    symbol_buffer d_symbols;
};

} // namespace

demapper::sptr demapper::make(const scheme::sptr& scheme, size_t level)
{
    return gnuradio::make_block_sptr<demapper_impl>(required(scheme, "the scheme"), level);
}

} // namespace gr::voronoi
