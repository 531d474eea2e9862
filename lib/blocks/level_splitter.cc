#include <gnuradio/voronoi/level_splitter.h>

#include "blocks/scheme_block.h"

namespace gr::voronoi {
namespace {

class level_splitter_impl : public level_splitter, public scheme_block
{
public:
    explicit level_splitter_impl(const scheme::sptr& design)
        : gr::block("level_splitter", no_ports(), no_ports()), scheme_block(design, shape(*design))
    {
    }

private:
    static layout shape(const scheme& design)
    {
        layout frames{{{1, design.payload_bytes()}}, information_ports(design)};
        frames.pads_last_unit = frames.is_entrance = true;
        return frames;
    }

    void process(batch& work, size_t /*thread*/) override
    {
        d_scheme->unpack_payload(work.in[0], work.out);
    }
};

} // namespace

level_splitter::sptr level_splitter::make(const scheme::sptr& design)
{
    return gnuradio::make_block_sptr<level_splitter_impl>(required(design, "the scheme"));
}

} // namespace gr::voronoi
