// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

namespace gr::voronoi {

/*!
 * Between a frame's data and its information bytes: padding, the CRC and the scrambler.
 *
 * A frame that is not full says so itself, so a stream keeps its length through files and through
 * blocks that drop tags. docs/frame-format.md has the layout.
 */
class VORONOI_API payload_format
{
public:
    struct content {
        size_t size;  //!< of the data
        bool is_good; //!< false if the frame has a check and it fails
    };

    payload_format(size_t payload_bytes, bool has_check, bool scramble);

    size_t payload_bytes() const { return d_payload_bytes; }
    size_t information_bytes() const;

    //! The most data in a frame that is not full. A longer end of a stream takes two frames.
    size_t most_padded_bytes() const;

    //! `size` is payload_bytes(), or at most most_padded_bytes().
    std::vector<uint8_t> wrap(const uint8_t* data, size_t size) const;

    //! Turns information bytes into the data, with zeros in place of any padding.
    content unwrap(uint8_t* information) const;

private:
    bool has_records() const;
    void scramble(uint8_t* information) const;
    std::optional<size_t> recorded_size(const uint8_t* payload) const;

    size_t d_payload_bytes;
    bool d_has_check;
    bool d_scrambles;
};

} // namespace gr::voronoi
