// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/level_splitter.h>

#include "blocks/scheme_block.h"

namespace gr::voronoi {
namespace {

class level_splitter_impl : public level_splitter, public scheme_block
{
public:
    level_splitter_impl(const scheme::sptr& scheme, bool scramble)
        : gr::block("level_splitter", no_ports(), no_ports()), scheme_block(scheme, shape(*scheme)),
          d_format(scheme->format(scramble))
    {
    }

private:
    static frame_layout shape(const scheme& scheme)
    {
        frame_layout frames{{{1, scheme.payload_bytes()}}, information_ports(scheme)};
        frames.position = link_position::byte_input;
        frames.most_in_short_unit = scheme.format().most_padded_bytes();
        return frames;
    }

    void process(batch& work, size_t /*thread*/) override
    {
        const size_t size = work.short_input.value_or(d_format.payload_bytes());
        d_scheme->unpack_information(d_format.wrap(work.in[0], size).data(), work.out);
    }

    payload_format d_format;
};

} // namespace

level_splitter::sptr level_splitter::make(const scheme::sptr& scheme, bool scramble)
{
    return gnuradio::make_block_sptr<level_splitter_impl>(required(scheme, "the scheme"), scramble);
}

} // namespace gr::voronoi
