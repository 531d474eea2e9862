// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/wire/frame_format.h"

#include <array>
#include <optional>

namespace gr::voronoi::modem {

constexpr uint8_t format_version = 1;

struct frame_header {
    uint8_t version = format_version;
    uint32_t scheme_id = 0;
    uint32_t number = 0;
    uint32_t payload_bytes = 0;
    uint32_t payload_symbols = 0;
};

using header_bytes = std::array<uint8_t, 20>;

header_bytes pack_header(const frame_header& header);

// Empty if the CRC fails or a length is out of range. Of another version's header, only `version`
// is filled in.
std::optional<frame_header> unpack_header(const header_bytes& bytes);

} // namespace gr::voronoi::modem
