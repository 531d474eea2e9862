// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/payload/frame_header.h"

#include "bits.h"

#include <zlib.h>

namespace gr::voronoi::modem {
namespace {

struct field {
    size_t offset;
    size_t size;
};

constexpr field version_field{0, 1};
constexpr field scheme_field{1, 4};
constexpr field number_field{5, 4};
// Version 3 divides that field.
constexpr field place_field{5, 1};
constexpr field last_place_field{6, 1};
constexpr field short_number_field{7, 2};
constexpr field flags_field{9, 1}; // zero in version 1
constexpr field bytes_field{10, 3};
constexpr field symbols_field{13, 3};
constexpr field crc_field{16, 4};

constexpr uint32_t period_mask = 0x07;
constexpr uint32_t burst_code_flag = 0x08;
constexpr uint32_t packets_flag = 0x10;

// No scheme comes near 32 bits a symbol.
constexpr uint64_t max_bytes_per_symbol = 4;

void put(header_bytes& bytes, field where, uint32_t value)
{
    for (size_t i = where.size; i-- > 0; value >>= 8) {
        bytes[where.offset + i] = static_cast<uint8_t>(value);
    }
}

uint32_t get(const header_bytes& bytes, field where)
{
    uint32_t value = 0;
    for (size_t i = 0; i < where.size; ++i) {
        value = (value << 8) | bytes[where.offset + i];
    }
    return value;
}

uint32_t crc_of(const header_bytes& bytes)
{
    return static_cast<uint32_t>(crc32(0, bytes.data(), crc_field.offset));
}

uint32_t flags_of(const frame_header& header)
{
    if (header.version == 1) {
        return 0;
    }
    return floor_log2(header.pilot_period / min_pilot_period) |
           (header.has_burst_code ? burst_code_flag : 0) | (header.has_packets ? packets_flag : 0);
}

} // namespace

header_bytes pack_header(const frame_header& header)
{
    header_bytes bytes{};
    put(bytes, version_field, header.version);
    put(bytes, scheme_field, header.scheme_id);
    put(bytes, number_field, header.number);
    if (header.version == span_version) {
        put(bytes, place_field, header.place);
        put(bytes, last_place_field, header.frames - 1);
    }
    put(bytes, flags_field, flags_of(header));
    put(bytes, bytes_field, header.payload_bytes);
    put(bytes, symbols_field, header.payload_symbols);
    put(bytes, crc_field, crc_of(bytes));
    return bytes;
}

std::optional<frame_header> unpack_header(const header_bytes& bytes)
{
    if (get(bytes, crc_field) != crc_of(bytes)) {
        return std::nullopt;
    }

    frame_header header;
    header.version = static_cast<uint8_t>(get(bytes, version_field));
    if (!is_readable(header.version)) {
        return header;
    }

    header.scheme_id = get(bytes, scheme_field);
    header.number = get(bytes, number_field);
    header.payload_bytes = get(bytes, bytes_field);
    header.payload_symbols = get(bytes, symbols_field);
    const uint32_t flags = get(bytes, flags_field);
    if (header.version > 1) {
        header.pilot_period = min_pilot_period << (flags & period_mask);
        header.has_burst_code = (flags & burst_code_flag) != 0;
        header.has_packets = (flags & packets_flag) != 0;
    }
    if (header.version == span_version) {
        header.number = get(bytes, short_number_field);
        header.place = get(bytes, place_field);
        header.frames = get(bytes, last_place_field) + 1;
        if (header.frames == 1 || header.place >= header.frames || header.has_packets) {
            return std::nullopt;
        }
    }
    const uint64_t symbols = uint64_t{header.frames} * header.payload_symbols;
    if (flags != flags_of(header) || header.pilot_period > max_pilot_period ||
        header.payload_symbols > max_payload_symbols || header.payload_bytes == 0 ||
        symbols > max_span_symbols || header.payload_bytes > max_bytes_per_symbol * symbols) {
        return std::nullopt;
    }
    return header;
}

} // namespace gr::voronoi::modem
