// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>

namespace gr::voronoi {

struct dvbs2_encoder {
    size_t length;
    size_t information_bits;
    std::function<void(const uint8_t* information, uint8_t* word)> encode;
};

// GNU Radio's dtv::dvb_ldpc_bb outside a flowgraph. Refuses what would crash that block.
dvbs2_encoder make_dvbs2_encoder(const std::string& rate, const std::string& frame);

} // namespace gr::voronoi
