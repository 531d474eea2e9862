// From a captured frame to its payload symbols.
#pragma once

#include "sync/sighting.h"

namespace gr::voronoi::modem {

// Equalizes the frame, takes the carrier and the DC offset off it and measures the noise. A
// sighting without a capture is left as it is.
void recover_payload(sighting& seen);

} // namespace gr::voronoi::modem
