// SPDX-License-Identifier: GPL-3.0-or-later
// What faults leave in a frame's samples and symbols as a whole.
#pragma once

#include "modem/single_carrier/frame_recovery.h"
#include <gnuradio/voronoi/scheme.h>

namespace gr::voronoi::modem {

// What the amplifier's distortion is relative to the signal, without the codes' help.
double distortion_undecoded(const recovered_frame& frame, const scheme::sptr& scheme);

// The width in symbol rates of a hole in the input's spectrum at DC, or 0.
double notch_width(const frame_capture& capture);

// The noise that a symbol of the head would have from the floor beside our band, in the samples'
// units. Empty if a filter has taken that floor away.
std::optional<double> noise_beside_head(const frame_capture& capture);

// The share of the samples that comes before the first run of equal ones, as a driver leaves them
// in place of those that it lost.
std::optional<double> filled_gap(const frame_capture& capture, size_t symbols);

// Whether another frame of this modem starts between these positions, at -7 dB or more.
bool holds_preamble(const recovered_frame& frame, size_t first, size_t end);

} // namespace gr::voronoi::modem
