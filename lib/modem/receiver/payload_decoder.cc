// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/receiver/payload_decoder.h"

namespace gr::voronoi::modem {
namespace {

// Uncoded levels cannot tell that they fail, but they must where the rate is beyond the channel's
// capacity. The margin is for the error of the SNR's estimate.
bool exceeds_capacity(const scheme& scheme, double snr_db)
{
    constexpr double margin_db = 1;
    return scheme.rate() > std::log2(1 + std::pow(10, (snr_db + margin_db) / 10));
}

} // namespace

std::vector<uint8_t> payload_decoder::decode(const scheme::sptr& scheme, const detection& frame)
{
    if (!scheme->has_check() && exceeds_capacity(*scheme, frame.snr_db)) {
        return {};
    }
    if (scheme != d_scheme) {
        d_decoder = std::make_unique<frame_decoder>(scheme, d_mode);
        d_scheme = scheme;
    }
    const auto block_bytes = scheme->payload_bytes();
    const auto block_symbols = scheme->frame_samples();
    const size_t blocks = blocks_for(*scheme, frame.header.payload_bytes);

    // If the frame can decode at all, an estimate below what it needs is too low.
    const double snr_db =
        std::max(frame.snr_db, scheme->options().needed_snr_db.value_or(frame.snr_db));
    std::vector<uint8_t> bits(scheme->information_bits());
    std::vector<uint8_t> bytes(blocks * block_bytes);
    for (size_t block = 0; block < blocks; ++block) {
        const auto report =
            d_decoder->decode(&frame.symbols[block * block_symbols], snr_db, bits.data());
        const bool checked = scheme->pack_payload(bits.data(), &bytes[block * block_bytes]);
        if (!(scheme->has_check() ? checked : report.converged)) {
            return {};
        }
    }
    bytes.resize(frame.header.payload_bytes);
    scramble(frame.header.number, bytes.data(), bytes.size());
    return bytes;
}

} // namespace gr::voronoi::modem
