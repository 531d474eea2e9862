// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/ofdm.h"

#include "text.h"

namespace gr::voronoi::modem {

waveform::sptr ofdm_waveform(const profile& path, double /*sps*/)
{
    refuse("the profile '", path.name, "' needs OFDM, which is not built yet");
}

} // namespace gr::voronoi::modem
