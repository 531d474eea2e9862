// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/code.h>
#include <gnuradio/voronoi/labeling.h>
#include <gnuradio/voronoi/payload_format.h>
#include <gnuradio/voronoi/receiver_mode.h>

namespace gr::voronoi {

struct scheme_options {
    //! Ends each frame's information bits with a CRC-32 of its payload.
    bool check = false;

    //! The paper's R^2. By default 6 for Gray labels up to 8 dimensions and 2 above; hybrid levels
    //! are exact.
    std::optional<int> ball_radius2;

    //! The paper's r: the squared distance of a bit value that no point of the ball has.
    double ball_default = 20;

    //! The default is enough to estimate the noise from one frame.
    size_t min_frame_samples = 1024;

    //! The SNR that the scheme needs on the channel that it is made for, if known.
    std::optional<double> needed_snr_db = std::nullopt;

    //! For a scheme that is made for fading, the lower SNR that it needs on the Gaussian channel.
    std::optional<double> gaussian_snr_db = std::nullopt;

    //! A receiver that has to estimate the noise assumes this, unless the frame shows a better one.
    std::optional<double> least_snr_db() const
    {
        return gaussian_snr_db ? gaussian_snr_db : needed_snr_db;
    }
};

/*!
 * A labeled constellation with one code for each level. Immutable.
 *
 * A frame is the least number of symbols that holds whole codewords on every level, whole payload
 * bytes and at least `min_frame_samples` samples. The payload's bits fill the levels in order.
 */
class VORONOI_API scheme
{
public:
    using sptr = std::shared_ptr<scheme>;

    static constexpr size_t check_bits = 32;

    //! Levels past the end of `codes` are uncoded.
    scheme(labeling::sptr labels,
           std::vector<component_code::sptr> codes,
           scheme_options options = {});
    virtual ~scheme() = default;

    const labeling::sptr& labels() const { return d_labels; }
    const constellation::sptr& points() const { return d_labels->points(); }
    const std::vector<component_code::sptr>& codes() const { return d_codes; }
    const scheme_options& options() const { return d_options; }
    bool has_check() const { return d_options.check; }

    //! The levels that are not frozen. Blocks have one port for each.
    std::vector<size_t> active_levels() const;

    //! True for the coded level of Gray labels, BICM, unless its code lays out the labels itself.
    bool is_interleaved(size_t level) const;

    size_t frame_symbols() const { return d_frame_symbols; }
    size_t frame_samples() const { return samples_in(d_frame_symbols); }
    size_t samples_in(size_t symbols) const { return symbols * points()->dimension() / 2; }

    //! The fewest symbols that can be mapped or demapped on their own.
    size_t block_symbols() const;

    //! In one frame.
    size_t coded_bits(size_t level) const;
    size_t information_bits(size_t level) const;
    size_t information_bits() const;
    size_t payload_bytes() const;

    //! Payload bits a symbol.
    double rate() const;

    payload_format format(bool scramble = true) const
    {
        return {payload_bytes(), has_check(), scramble};
    }

    //! From a frame's information bytes to its information bits, one a byte.
    void unpack_information(const uint8_t* bytes, const std::vector<uint8_t*>& active_levels) const;
    std::vector<uint8_t> pack_information(const std::vector<const uint8_t*>& active_levels) const;

    //! From the levels, end to end, of a frame that is full and not scrambled, as the modem's are.
    //! False if the scheme has a check and it fails.
    bool pack_payload(const uint8_t* bits, uint8_t* payload) const;

    //! Where each active level starts in a frame's information bits, laid end to end.
    template <class Bit>
    std::vector<Bit*> split_levels(Bit* bits) const
    {
        std::vector<Bit*> starts;
        for (const size_t level : active_levels()) {
            starts.push_back(bits);
            bits += information_bits(level);
        }
        return starts;
    }

private:
    void choose_frame();

    labeling::sptr d_labels;
    std::vector<component_code::sptr> d_codes;
    scheme_options d_options;
    size_t d_frame_symbols = 1;
};

//! The scheme with its trellis searched for this goal, or itself if it has no trellis.
VORONOI_API scheme::sptr with_shaping(const scheme::sptr& original, shaping_goal goal);

//! Refuses an SNR that is not from -50 to 200 dB.
VORONOI_API double checked_snr_db(double snr_db);

} // namespace gr::voronoi
