// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/waveforms.h"

#include "modem/ofdm/ofdm.h"
#include "modem/single_carrier/single_carrier.h"

namespace gr::voronoi::modem {

waveform::sptr make_waveform(const std::optional<profile>& path, double sps)
{
    if (!path) {
        return single_carrier(sps);
    }
    return checked_profile(*path).is_ofdm ? ofdm_waveform(*path, sps) : direct_carrier(*path, sps);
}

} // namespace gr::voronoi::modem
