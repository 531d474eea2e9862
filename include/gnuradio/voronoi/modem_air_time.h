// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of modem_transmitter's frames and the SNRs that they need, for a sender that chooses.
#pragma once

#include <gnuradio/voronoi/ladder.h>
#include <gnuradio/voronoi/modem_options.h>
#include <gnuradio/voronoi/modem_traits.h>
#include <gnuradio/voronoi/scheme.h>

#include <cstddef>
#include <string>

namespace gr::voronoi {

namespace modem {
class waveform;
}

//! On an ideal link, without building the rung.
VORONOI_API double rung_snr_db(const rung& step, shaping_goal shaping);

//! What a sender that follows the receiver's reports keeps in hand, since they scatter by as much.
constexpr double reported_snr_margin_db = 0.2;

//! The payload of the longest span.
constexpr size_t most_span_symbols = (size_t{1} << 22) - 256;

//! What a sender must know of the signal of one profile. Immutable.
class VORONOI_API modem_signal
{
public:
    explicit modem_signal(const profile& path);

    modem_traits traits() const;

    //! Those for a stream, the slowest first.
    std::vector<rung> rungs() const;

    //! What the rung needs with this signal, synchronization included.
    double rung_snr_db(const rung& step, shaping_goal shaping) const;

    //! What so many of its blocks need if they meet any number of fades, at the profile's full
    //! speed or at a slow one.
    double span_snr_db(rung step, size_t blocks, bool is_moving) const;

    //! The air time of a long frame of any named scheme, at most.
    size_t longest_frame_symbols() const;

    //! The air time of a PDU's frame under the named scheme and the default options.
    size_t pdu_symbols(const std::string& scheme, size_t bytes) const;

    //! The longest PDU that fits the fewest blocks of the scheme that hold `frame_symbols`.
    size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols) const;

private:
    modem_options d_options;
    std::shared_ptr<const modem::waveform> d_form;
};

} // namespace gr::voronoi
