// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/voronoi/scheme.h>

#include <complex>

namespace gr::voronoi {

struct frame_report {
    bool converged = true;   //!< every codeword met its checks
    int iterations = 0;      //!< the mean of a level's codewords, summed over the levels
    double snr_db = 0;       //!< measured on this frame: at most 100, and NaN if too low to tell
    int planes = 0;          //!< the low planes of the points whose codes all converged
    bool is_complete = true; //!< false if the decoder gave up
};

//! For a link that has more faults than noise.
struct decoder_guards {
    //! Bounds the LLRs, so that a rare large error cannot outvote its checks.
    std::optional<float> llr_limit;

    //! Stops at the first iterative code that fails or stalls, and leaves the later levels' bits
    //! unwritten. It goes on past a trapped one, whose few wrong bits an outer code may mend.
    bool gives_up = false;

    //! A hopeless word stalls sooner. One that fails after so many iterations is nearly a codeword.
    static constexpr int iterations_when_trapped = 60;
};

//! Multistage decoding of whole frames, outside any flowgraph. One for each thread.
class VORONOI_API frame_decoder
{
public:
    frame_decoder(const scheme::sptr& scheme, receiver_mode mode, decoder_guards guards = {});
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

    //! With an SNR for each sample. One below -50 dB, or NaN, marks a sample that tells nothing.
    frame_report decode_with_snrs(const std::complex<float>* samples,
                                  const float* snr_db,
                                  const std::vector<uint8_t*>& active_levels);

    //! For each sample, the nearest point that agrees with `planes` of the last frame's planes.
    void
    nearest_points(const std::complex<float>* samples, int planes, std::complex<float>* points);

    //! The samples that the transmitter sent, if the last frame was decoded correctly. Once a
    //! frame.
    void remodulate(std::complex<float>* samples);

private:
    class stages;
    std::unique_ptr<stages> d_stages;
};

} // namespace gr::voronoi
