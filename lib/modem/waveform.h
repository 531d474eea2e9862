// SPDX-License-Identifier: GPL-3.0-or-later
// What a way of putting symbols on the air must give the rest of the modem.
#pragma once

#include "modem/dsp/sample_history.h"
#include "modem/status/detection.h"
#include "modem/status/measurements.h"
#include "text.h"
#include <gnuradio/voronoi/frame_decoder.h>
#include <gnuradio/voronoi/ladder.h>
#include <gnuradio/voronoi/modem_profile.h>
#include <gnuradio/voronoi/modem_traits.h>

#include <memory>

namespace gr::voronoi::modem {

// One block of a frame, at unit power.
class received_block
{
public:
    virtual ~received_block() = default;

    // Improves the members below from the levels that the decoder's last try found. False if that
    // gave nothing new to go on.
    virtual bool refine(const frame_report& last) = 0;

    std::vector<sample> symbols;
    double snr_db = 0;
    double most_snr_db = 0; // that the evidence allows
    // Each symbol's noise over what `snr_db` gives. Empty if all are alike.
    std::vector<float> relative_noise;
};

// What decoding a frame has shown of its faults.
struct decoding_signs {
    double distortion = 0; // the greatest power of it that refining a block took off
};

// The symbols of one or more blocks, with the channel undone.
class received_blocks
{
public:
    virtual ~received_blocks() = default;

    // The block of `coding` that starts at this payload symbol, for `decoder` to try.
    virtual std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& decoder) = 0;

    detection figures; // refined from those of its finding
    decoding_signs signs;
};

class received_frame : public received_blocks
{
public:
    virtual std::vector<sample> payload() const = 0;

    // Relative to the signal, where the frame is whole.
    virtual double noise() const = 0;

    // That of each symbol of the payload.
    virtual std::vector<float> noises() const
    {
        std::vector all(figures.header.payload_symbols, static_cast<float>(noise()));
        return all;
    }

    // The same samples under another guess at what spoilt them, or null if there is none.
    virtual std::unique_ptr<received_frame> second_reading() const { return nullptr; }

    // For a diagnosis. It takes about as long as the recovery did, and needs no decoding.
    virtual measurements measure() const = 0;
};

// A copy of the samples behind a preamble, so that any thread can finish the work.
// Recovering the frame uses it up.
class captured_frame
{
public:
    virtual ~captured_frame() = default;

    virtual std::unique_ptr<received_frame> recover(const detection& found) = 0;
    virtual measurements measure_preamble() const = 0;
};

struct finding : detection {
    std::unique_ptr<captured_frame> capture; // for a frame, and for an unreadable header
};

// Finds frames in a sample_history and reads their headers. The results do not depend on how the
// samples came.
class frame_detector
{
public:
    virtual ~frame_detector() = default;

    // Does a short piece of work, which may end in a finding. False if that needs more samples.
    virtual bool step(std::optional<finding>& found) = 0;

    // The sample from which it searches next, or at which the head lies that it works on.
    virtual int64_t position() const = 0;
    virtual int64_t needed_from() const = 0;

    // Moves a search forward to this sample, unless it works on a head.
    virtual void pass_over(int64_t until) = 0;
};

// Immutable. Times are in symbols of 1 / bandwidth, whatever the waveform sends in that time, and
// SNRs are those in the bandwidth.
class waveform
{
public:
    using sptr = std::shared_ptr<const waveform>;

    static constexpr double most_sps = 32;

    waveform(double sps, double least_sps) : d_sps(sps)
    {
        if (!(sps >= least_sps && sps <= most_sps)) {
            refuse("samples per hertz must be from ", least_sps, " to ", most_sps, ", not ", sps);
        }
    }
    virtual ~waveform() = default;

    double sps() const { return d_sps; }
    size_t samples_in(size_t symbols) const
    {
        return static_cast<size_t>(std::ceil(static_cast<double>(symbols) * d_sps));
    }

    virtual modem_traits traits() const = 0;

    // From where it delivers the frames of this rung, synchronization included.
    virtual double rung_snr_db(const rung& step, shaping_goal shaping) const = 0;

    // The same with no margin for meeting few fades, at the profile's full speed or a slow one.
    virtual double span_snr_db(const rung& step, bool /*is_moving*/) const
    {
        return rung_snr_db(step, shaping_goal::power);
    }

    // What suits so long a payload, at `rate` bits a symbol.
    virtual size_t pilot_period(double rate, size_t payload_symbols) const = 0;

    // Of a frame with this header's payload and pilots, with all that goes before and after.
    virtual size_t air_symbols(const frame_header& header) const = 0;
    virtual size_t frame_samples(const frame_header& header) const
    {
        return samples_in(air_symbols(header));
    }

    // `amplitude` is the root mean square. Each part of a sample is limited to [-1, 1].
    virtual std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const = 0;

    // `shift` is how far above the centre the signal lies, in bandwidths.
    virtual std::unique_ptr<frame_detector> detector(const sample_history& input,
                                                     double shift) const = 0;

    // For a waveform whose receiver counts in other units. It turns them into those above, once
    // all work on a finding is done.
    virtual void restate(detection& /*figures*/, std::optional<measurements>& /*why*/) const {}

private:
    double d_sps;
};

waveform::sptr make_waveform(const profile& path, double sps);

} // namespace gr::voronoi::modem
