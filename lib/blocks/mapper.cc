// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/mapper.h>

#include "blocks/scheme_block.h"
#include "scheme/symbol_buffer.h"

namespace gr::voronoi {
namespace {

class mapper_impl : public mapper, public scheme_block
{
public:
    explicit mapper_impl(const scheme::sptr& scheme)
        : gr::block("mapper", no_ports(), no_ports()), scheme_block(scheme, shape(*scheme)),
          d_symbols(*scheme)
    {
    }

private:
    static frame_layout shape(const scheme& scheme)
    {
        const size_t symbols = scheme.block_symbols();
        frame_layout ports{coded_ports(scheme, symbols, 0, scheme.codes().size()),
                           {samples(scheme, symbols)},
                           scheme.frame_symbols() / symbols};
        ports.position = link_position::transmitter_output;
        return ports;
    }

    void process(batch& work, size_t /*thread*/) override
    {
        d_symbols.begin(work.units * d_scheme->block_symbols());
        d_symbols.add_levels(d_scheme->codes().size(), work.in.data());
        d_symbols.modulate(work.output<sample>(0));
    }

    symbol_buffer d_symbols;
};

} // namespace

mapper::sptr mapper::make(const scheme::sptr& scheme)
{
    return gnuradio::make_block_sptr<mapper_impl>(required(scheme, "the scheme"));
}

} // namespace gr::voronoi
