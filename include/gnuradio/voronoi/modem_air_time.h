// SPDX-License-Identifier: GPL-3.0-or-later
// The sizes of modem_transmitter's frames, for a sender that paces itself or fills them.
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

struct frame_size {
    size_t frame_symbols; //!< the option that chooses it
    size_t bytes;
    size_t samples;
};

//! The full frames from the short one up to the one that these options choose.
VORONOI_API std::vector<frame_size>
stream_frame_sizes(const scheme::sptr& scheme, double sps, modem_options options);

//! What a sender must know of the signal of one profile, or of none. Immutable.
class VORONOI_API modem_signal
{
public:
    explicit modem_signal(const std::optional<profile>& path = {});

    modem_traits traits() const;

    //! Those for a stream, the slowest first.
    std::vector<rung> rungs() const;

    //! What the rung needs with this signal, synchronization included.
    double rung_snr_db(const rung& step, shaping_goal shaping) const;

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

//! Those of modem_signal with no profile.
VORONOI_API size_t longest_frame_symbols();
VORONOI_API size_t pdu_symbols(const std::string& scheme, size_t bytes);
VORONOI_API size_t pdu_bytes_in(const std::string& scheme, size_t frame_symbols);

} // namespace gr::voronoi
