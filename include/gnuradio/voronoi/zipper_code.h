// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/api.h>

#include <cstddef>
#include <cstdint>

//! The outer code, one block at a time and outside any flowgraph. See docs/frame-format.md.
namespace gr::voronoi::zipper {

constexpr size_t columns = 1216;
constexpr size_t rows = 8192;
constexpr size_t parity_columns = 36;
constexpr size_t trailer_bytes = 64;

constexpr size_t data_bytes = (columns - parity_columns) * rows / 8 - trailer_bytes;
constexpr size_t block_bytes = (rows + parity_columns) * columns / 8;

struct block_report {
    size_t size = 0;           //!< of the data, in bytes
    size_t corrected_bits = 0; //!< that the decoder changed
    bool is_good = false;      //!< the data's CRC-32 holds
};

//! From up to `data_bytes` bytes to `block_bytes`.
VORONOI_API void encode(const uint8_t* data, size_t size, uint8_t* block);

//! From `block_bytes` to up to `data_bytes`, which come out even if they are not good.
VORONOI_API block_report decode(const uint8_t* block, uint8_t* data);

//! Whether these are the zeros, with some errors, that fill a last frame of version 1.
VORONOI_API bool is_padding(const uint8_t* bytes, size_t size);

} // namespace gr::voronoi::zipper
