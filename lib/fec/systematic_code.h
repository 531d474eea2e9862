// SPDX-License-Identifier: GPL-3.0-or-later
// Joins an LDPC decoder to an encoder that leaves the information bits readable in the codeword.
#pragma once

#include "fec/ldpc_decoder.h"

#include <functional>

namespace gr::voronoi {

using encode_function = std::function<void(const uint8_t* information, uint8_t* word)>;
using decoder_factory = std::function<std::unique_ptr<ldpc_decoder>(schedule)>;

// Neighbouring bits in a codeword.
struct bit_run {
    size_t first;
    size_t count;
};

std::vector<bit_run> runs_of(const std::vector<uint32_t>& positions);
std::vector<uint32_t> positions_in(const std::vector<bit_run>& runs);
size_t count_bits(const std::vector<bit_run>& runs);

struct systematic_encoder {
    std::vector<bit_run> information;
    encode_function encode; // which threads share
};

// Where a foreign encoder's words repeat each information bit. Empty if it is not systematic.
VORONOI_API std::vector<uint32_t>
probe_places(size_t length, size_t information_bits, const encode_function& encode);

int checked_iterations(int iterations);

component_code::sptr systematic_code(const std::string& name,
                                     size_t length,
                                     const systematic_encoder& encoder,
                                     const decoder_factory& make_decoder);

} // namespace gr::voronoi
