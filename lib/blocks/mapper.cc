#include <gnuradio/voronoi/mapper.h>

#include "blocks/scheme_block.h"
#include "link/symbol_buffer.h"

namespace gr::voronoi {
namespace {

class mapper_impl : public mapper, public scheme_block
{
public:
    explicit mapper_impl(const scheme::sptr& design)
        : gr::block("mapper", no_ports(), no_ports()), scheme_block(design, shape(*design)),
          d_symbols(*design)
    {
    }

private:
    static layout shape(const scheme& design)
    {
        const size_t symbols = design.block_symbols();
        layout ports{coded_ports(design, symbols, 0, design.codes().size()),
                     {samples(design, symbols)},
                     design.frame_symbols() / symbols};
        ports.marks_frame_after_unlock = true;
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

mapper::sptr mapper::make(const scheme::sptr& design)
{
    return gnuradio::make_block_sptr<mapper_impl>(required(design, "the scheme"));
}

} // namespace gr::voronoi
