// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/level_splitter.h>

#include "blocks/scheme_block.h"

namespace gr::voronoi {
namespace {

class level_splitter_impl : public level_splitter, public scheme_block
{
public:
    explicit level_splitter_impl(const scheme::sptr& scheme)
        : gr::block("level_splitter", no_ports(), no_ports()), scheme_block(scheme, shape(*scheme))
    {
    }

private:
    static frame_layout shape(const scheme& scheme)
    {
        frame_layout frames{{{1, scheme.payload_bytes()}}, information_ports(scheme)};
        frames.position = link_position::transmitter_input;
        return frames;
    }

    void process(batch& work, size_t /*thread*/) override
    {
        d_scheme->unpack_payload(work.in[0], work.out);
    }
};

} // namespace

level_splitter::sptr level_splitter::make(const scheme::sptr& scheme)
{
    return gnuradio::make_block_sptr<level_splitter_impl>(required(scheme, "the scheme"));
}

} // namespace gr::voronoi
