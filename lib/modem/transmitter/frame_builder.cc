// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/transmitter/frame_builder.h"

#include "modem/wire/payload_blocks.h"
#include "text.h"

namespace gr::voronoi::modem {
namespace {

const scheme::sptr& checked_scheme(const scheme::sptr& scheme)
{
    if (required(scheme, "the scheme")->frame_samples() > max_payload_symbols) {
        refuse("the modem takes schemes with frames of up to ", max_payload_symbols,
               " samples, not ", scheme->frame_samples());
    }
    return scheme;
}

} // namespace

frame_builder::frame_builder(const scheme::sptr& scheme, uint32_t scheme_id, double sps)
    : d_scheme(checked_scheme(scheme)), d_scheme_id(scheme_id), d_encoder(scheme), d_modulator(sps)
{
}

size_t frame_builder::full_blocks() const
{
    return (full_payload_symbols + d_scheme->frame_samples() - 1) / d_scheme->frame_samples();
}

size_t frame_builder::frame_samples() const
{
    return samples_in(frame_symbols(full_blocks() * d_scheme->frame_samples()) + 2 * guard_symbols);
}

size_t frame_builder::max_bytes() const
{
    return max_payload_symbols / d_scheme->frame_samples() * d_scheme->payload_bytes();
}

std::vector<sample> frame_builder::build(std::vector<uint8_t> bytes, float amplitude)
{
    const size_t blocks = blocks_for(*d_scheme, bytes.size());
    std::vector<sample> symbols(blocks * d_scheme->frame_samples());
    const frame_header header{format_version, d_scheme_id, d_number++,
                              static_cast<uint32_t>(bytes.size()),
                              static_cast<uint32_t>(symbols.size())};
    bytes.resize(blocks * d_scheme->payload_bytes());
    scramble(header.number, bytes.data(), bytes.size());
    for (size_t block = 0; block < blocks; ++block) {
        d_encoder.encode(&bytes[block * d_scheme->payload_bytes()],
                         &symbols[block * d_scheme->frame_samples()]);
    }

    return d_modulator.modulate(header, symbols.data(), amplitude);
}

} // namespace gr::voronoi::modem
