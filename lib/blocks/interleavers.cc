// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/deinterleaver.h>
#include <gnuradio/voronoi/interleaver.h>

#include "blocks/framing/frame_block.h"
#include "fec/permutation.h"

namespace gr::voronoi {
namespace {

template <class Interface, class Item, bool Inverse>
class permuting_block : public Interface, public frame_block
{
public:
    permuting_block(const char* name, size_t length)
        : gr::block(name, no_ports(), no_ports()),
          frame_block({{{sizeof(Item), length}}, {{sizeof(Item), length}}}), d_order(length)
    {
    }

private:
    void process(batch& work, size_t /*thread*/) override
    {
        if (Inverse) {
            d_order.undo(work.input<Item>(0), work.output<Item>(0));
        } else {
            d_order.apply(work.input<Item>(0), work.output<Item>(0));
        }
    }

    permutation d_order;
};

} // namespace

interleaver::sptr interleaver::make(size_t length)
{
    return gnuradio::make_block_sptr<permuting_block<interleaver, uint8_t, false>>(
        "interleaver", permutation::checked(length));
}

deinterleaver::sptr deinterleaver::make(size_t length)
{
    return gnuradio::make_block_sptr<permuting_block<deinterleaver, float, true>>(
        "deinterleaver", permutation::checked(length));
}

} // namespace gr::voronoi
