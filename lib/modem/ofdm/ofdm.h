// SPDX-License-Identifier: GPL-3.0-or-later
// Many carriers, for paths with echoes and motion.
#pragma once

#include "modem/waveform.h"

namespace gr::voronoi::modem {

waveform::sptr ofdm_waveform(const profile& path, double sps);

} // namespace gr::voronoi::modem
