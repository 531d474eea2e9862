// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/zipper_code.h>

#include <gnuradio/block.h>

namespace gr::voronoi {

/*!
 * Blocks of the outer code, from the first byte of one, to the bytes that the encoder took.
 *
 * Each block's first byte is tagged "block_good" and "corrected_bits".
 */
class VORONOI_API zipper_decoder : virtual public gr::block
{
public:
    using sptr = std::shared_ptr<zipper_decoder>;

    struct totals {
        uint64_t blocks = 0;
        uint64_t failed_blocks = 0; //!< with one at the stream's end that was cut short
        uint64_t corrected_bits = 0;
    };

    static sptr make();

    //! Also while running.
    virtual totals counts() const = 0;
};

} // namespace gr::voronoi
