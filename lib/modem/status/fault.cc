// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/status/fault.h"

namespace gr::voronoi::modem {

std::optional<fault> diagnose_input(const input_level& level)
{
    // With this much, clipping alone limits the SNR to about 10 dB. A tone spends 3% of its time at
    // its peak.
    constexpr double evident_clipping = 0.05;
    if (level.is_one_channel) {
        return fault{cause::one_channel, 0};
    }
    if (level.clipped > evident_clipping) {
        return fault{cause::clipping, level.clipped};
    }
    return std::nullopt;
}

} // namespace gr::voronoi::modem
