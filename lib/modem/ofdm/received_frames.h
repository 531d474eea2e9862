// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "modem/ofdm/recovery.h"
#include "modem/waveform.h"

namespace gr::voronoi::modem::ofdm {

// `payload` may be empty behind a head that cannot be read.
std::unique_ptr<captured_frame>
captured(std::shared_ptr<const receiver_setup> setup, const head& read, stretch payload);

} // namespace gr::voronoi::modem::ofdm
