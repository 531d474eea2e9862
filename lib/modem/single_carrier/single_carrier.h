// SPDX-License-Identifier: GPL-3.0-or-later
// One carrier, for paths with few echoes.
#pragma once

#include "modem/single_carrier/frame_format.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem {

waveform::sptr single_carrier(const carrier_format& format, double sps);

} // namespace gr::voronoi::modem
