// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/ofdm/received_frames.h"

#include "modem/ofdm/diagnosis.h"
#include "modem/payload/snr_allowances.h"

#include <cmath>
#include <utility>

namespace gr::voronoi::modem::ofdm {
namespace {

using shared_setup = std::shared_ptr<const receiver_setup>;

// Its SNR is the one that its symbols are worth together, which is what a code's needs compare
// with.
class block_of_cells final : public received_block
{
public:
    block_of_cells(const recovery& frame, size_t first, const scheme& coding)
        : d_cautious_db(needed_snr(coding).most_db + 0.5)
    {
        const size_t count = coding.frame_samples();
        symbols.assign(&frame.symbols[first], &frame.symbols[first] + count);
        snr_db = effective_snr_db(&frame.noises[first], count);
        most_snr_db = snr_db + 1 + 30 / std::sqrt(count);
        relative_noise.resize(count);
        std::transform(&frame.noises[first], &frame.noises[first] + count, relative_noise.begin(),
                       [snr = static_cast<float>(std::pow(10, snr_db / 10))](float noise) {
                           return noise * snr;
                       });
    }

    // Where the noise is not what the pilots show, a decoder does better with less confidence.
    bool refine(const frame_report& /*last*/) override
    {
        return std::exchange(snr_db, d_cautious_db) > d_cautious_db + 1;
    }

private:
    double d_cautious_db;
};

class frame_of_cells final : public received_frame
{
public:
    frame_of_cells(shared_setup setup, const head& read, stretch input, const detection& found)
        : d_setup(std::move(setup)), d_head(read), d_frame(*d_setup, read, std::move(input))
    {
        figures = found;
        figures.snr_db = snr_db_in_band(d_setup->sizes, noise());
        figures.frequency += d_frame.corrections.frequency * own_sps;
        figures.drift = d_frame.corrections.clock;
    }

    std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& /*decoder*/) override
    {
        return std::make_unique<block_of_cells>(d_frame, first, coding);
    }

    std::vector<sample> payload() const override { return d_frame.symbols; }
    double noise() const override { return d_frame.usual_noise(); }

    fault diagnose(const scheme::sptr& coding) override
    {
        const fault why = diagnose_payload(d_setup->sizes, d_head, d_frame, figures, *coding);
        if (why.what == cause::dropped_samples) {
            figures.snr_db = snr_db_in_band(d_setup->sizes, d_head.noise);
        }
        return why;
    }

private:
    shared_setup d_setup;
    head d_head;
    recovery d_frame;
};

class capture final : public captured_frame
{
public:
    capture(shared_setup setup, const head& read, stretch payload)
        : d_setup(std::move(setup)), d_head(read), d_payload(std::move(payload))
    {
    }

    std::unique_ptr<received_frame> recover(const detection& found) override
    {
        return std::make_unique<frame_of_cells>(d_setup, d_head, std::move(d_payload), found);
    }

    fault diagnose_header(const detection& found) override
    {
        return diagnose_head(d_setup->sizes, d_head, found);
    }

private:
    shared_setup d_setup;
    head d_head;
    stretch d_payload;
};

} // namespace

std::unique_ptr<captured_frame> captured(shared_setup setup, const head& read, stretch payload)
{
    return std::make_unique<capture>(std::move(setup), read, std::move(payload));
}

} // namespace gr::voronoi::modem::ofdm
