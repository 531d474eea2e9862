// SPDX-License-Identifier: GPL-3.0-or-later
// Why a frame of many carriers failed.
#pragma once

#include "modem/ofdm/recovery.h"
#include "modem/status/detection.h"
#include "modem/status/fault.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem::ofdm {

fault diagnose_head(const numerology& sizes, const head& read, const detection& figures);

fault diagnose_payload(const numerology& sizes,
                       const head& read,
                       const recovery& frame,
                       const detection& figures,
                       const scheme& coding);

} // namespace gr::voronoi::modem::ofdm
