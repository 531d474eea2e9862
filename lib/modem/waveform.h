// SPDX-License-Identifier: GPL-3.0-or-later
// What a way of putting symbols on the air must give the rest of the modem.
#pragma once

#include "modem/status/detection.h"
#include "modem/status/fault.h"
#include <gnuradio/voronoi/frame_decoder.h>
#include <gnuradio/voronoi/ladder.h>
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
    double distortion = 0;       // the greatest power of it that refining a block took off
    bool lost_to_bursts = false; // the LDPC codes of a lost block had converged
};

// A frame with the channel undone.
class received_frame
{
public:
    virtual ~received_frame() = default;

    // The block of `coding` that starts at this payload symbol, for `decoder` to try.
    virtual std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& decoder) = 0;

    virtual std::vector<sample> payload() const = 0;

    // Relative to the signal, where the frame is whole.
    virtual double noise() const = 0;

    // The same samples under another guess at what spoilt them, or null if there is none.
    virtual std::unique_ptr<received_frame> second_reading() const { return nullptr; }

    // After its decoding has failed. It may lower the SNR in `figures`.
    virtual fault diagnose(const scheme::sptr& coding) = 0;

    detection figures; // refined from those of its finding
    decoding_signs signs;
};

// A copy of the samples behind a preamble, so that any thread can finish the work. One call of
// either function uses it up.
class captured_frame
{
public:
    virtual ~captured_frame() = default;

    virtual std::unique_ptr<received_frame> recover(const detection& found) = 0;
    virtual fault diagnose_header(const detection& found) = 0;
};

struct finding : detection {
    std::unique_ptr<captured_frame> capture; // for a frame, and for an unreadable header
};

// Finds frames in a stream of samples and reads their headers. The results do not depend on how the
// input is cut into calls. It holds about one frame of samples, provided that `next` is called
// until it is empty between two calls of `push`.
class frame_detector
{
public:
    virtual ~frame_detector() = default;

    // Samples that are not finite count as zero.
    virtual void push(const sample* samples, size_t count) = 0;

    // The input has ended: `next` now works through what is left.
    virtual void finish() = 0;

    // Empty when more input is needed.
    virtual std::optional<finding> next() = 0;
};

// Immutable. Times are in symbols. With a profile that stands for 1 / bandwidth, whatever the
// waveform sends in that time, and SNRs are those in the bandwidth.
class waveform
{
public:
    using sptr = std::shared_ptr<const waveform>;

    virtual ~waveform() = default;

    virtual modem_traits traits() const = 0;

    // From where it delivers the frames of this rung, synchronization included.
    virtual double rung_snr_db(const rung& step, shaping_goal shaping) const = 0;

    // What suits so long a payload, at `rate` bits a symbol.
    virtual size_t pilot_period(double rate, size_t payload_symbols) const = 0;

    // Of a frame with this header's payload and pilots, with all that goes before and after.
    virtual size_t air_symbols(const frame_header& header) const = 0;
    virtual size_t samples_in(size_t symbols) const = 0;

    // `amplitude` is the root mean square. Each part of a sample is limited to [-1, 1].
    virtual std::vector<sample>
    modulate(const frame_header& header, const sample* payload, float amplitude) const = 0;

    // `shift` is how far above the centre the signal lies, in symbol rates.
    virtual std::unique_ptr<frame_detector> detector(double shift) const = 0;

    // For a waveform whose receiver counts in other units. It turns them into those above, once
    // all work on a finding is done.
    virtual void restate(detection& /*figures*/, std::optional<fault>& /*why*/) const {}
};

} // namespace gr::voronoi::modem
