// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <complex>

namespace gr::voronoi {

struct frame_report {
    bool converged = true; //!< every codeword met its checks
    int iterations = 0;    //!< the mean of a level's codewords, summed over the levels
    double snr_db = 0;     //!< measured on this frame: at most 100, and NaN if too low to tell
};

//! Multistage decoding of whole frames, outside any flowgraph. One for each thread.
class VORONOI_API frame_decoder
{
public:
    frame_decoder(const scheme::sptr& scheme, receiver_mode mode);
    ~frame_decoder();

    /*!
     * Takes frame_samples() samples whose signal has unit power, and estimates the noise if there
     * is no `snr_db`. Gives the information bits of each active level, one a byte.
     */
    frame_report decode(const std::complex<float>* samples,
                        std::optional<double> snr_db,
                        const std::vector<uint8_t*>& active_levels);

    //! The same, with the levels end to end.
    frame_report
    decode(const std::complex<float>* samples, std::optional<double> snr_db, uint8_t* bits);

    //! The samples that the transmitter sent, if the last frame was decoded correctly. Once a
    //! frame.
    void remodulate(std::complex<float>* samples);

private:
    class stages;
    std::unique_ptr<stages> d_stages;
};

} // namespace gr::voronoi
