// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/single_carrier/received_frames.h"

#include "modem/payload/snr_allowances.h"
#include "modem/single_carrier/block_refiner.h"
#include "modem/single_carrier/sounding.h"

namespace gr::voronoi::modem {
namespace {

// With more to spare than this, a block is first tried without the grid's help.
constexpr double comfortable_margin_db = 1;
constexpr int most_retries = 4;

// From the pilots in and around a block. `doubt_db` is how far too low that can be.
struct local_snr {
    double db;
    double doubt_db;
};

local_snr snr_around(const recovered_frame& frame, size_t first, size_t count)
{
    constexpr size_t least_pilots = 256;
    const size_t per_pilot = frame.layout.pilot_period - 1;
    const size_t end =
        std::min(head_symbols + (first + count) / per_pilot + 1, frame.errors.size());
    const size_t pilots = std::max(count / per_pilot, least_pilots);
    const size_t start = end - std::min(end, pilots);
    double sum = 0;
    for (size_t i = start; i < end; ++i) {
        sum += std::min(std::norm(frame.errors[i]), static_cast<float>(30 * frame.noise + 1));
    }
    return {snr_db_of(sum / static_cast<double>(end - start)),
            0.3 + 13 / std::sqrt(static_cast<double>(pilots))};
}

// Chooses which refinement each failure calls for.
class carrier_block final : public received_block
{
public:
    carrier_block(const recovered_frame& frame,
                  size_t first,
                  const scheme& coding,
                  frame_decoder& decoder,
                  decoding_signs& signs)
        : d_frame(frame), d_first(first), d_spacing(coding.points()->scale()), d_decoder(decoder),
          d_signs(signs), d_grid_helps(block_refiner::grid_helps(frame, d_spacing))
    {
        symbols.resize(coding.frame_samples());
        frame.copy_payload(first, symbols.size(), symbols.data());
        const local_snr snr = snr_around(frame, first, symbols.size());
        snr_db = std::max(snr.db, snr_db_of(frame.noise) - 1);
        most_snr_db = snr.db + snr.doubt_db;
        const snr_range needed = needed_snr(coding);
        d_may_be_compressed = snr.db > needed.least_db - comfortable_margin_db;
        if (d_grid_helps && snr.db < needed.most_db + comfortable_margin_db) {
            refine_from(0);
        }
    }

    bool refine(const frame_report& last) override
    {
        const bool is_trapped =
            last.planes == 0 && last.iterations >= decoder_guards::iterations_when_trapped;
        if (is_trapped && relative_noise.empty()) {
            distrust_outer_points();
            return true;
        }
        relative_noise.clear();
        if (std::exchange(d_may_be_compressed, false) && last.planes == 0 && expand_peaks()) {
            return true;
        }
        const bool has_news =
            last.planes > 0 ? last.planes > d_planes || d_signs.distortion > 0 : d_grid_helps;
        if (!has_news || d_retries++ == most_retries) {
            return false;
        }
        d_planes = last.planes;
        refine_from(d_planes);
        return true;
    }

private:
    // An error of phase makes a few bits of the outer points sure and wrong, which can trap a code
    // just short of its word. This takes a third of the noise for such an error, and adds a little.
    void distrust_outer_points()
    {
        relative_noise.resize(symbols.size());
        std::transform(symbols.begin(), symbols.end(), relative_noise.begin(),
                       [](sample value) { return 0.8F + 0.4F * std::norm(value); });
    }

    // Compression also makes the pilots misjudge the payload's gain, which can stop either code.
    bool expand_peaks()
    {
        d_refiner.emplace(d_frame, d_first, symbols.size(), d_spacing, d_decoder);
        if (!d_refiner->expand_peaks()) {
            return false;
        }
        symbols = d_refiner->payload();
        d_grid_helps = block_refiner::grid_helps(d_frame, d_spacing);
        return true;
    }

    void refine_from(int planes)
    {
        block_refiner& refiner =
            d_refiner ? *d_refiner
                      : d_refiner.emplace(d_frame, d_first, symbols.size(), d_spacing, d_decoder);
        if (planes > 0) {
            refiner.move_steps(planes);
            d_signs.distortion =
                std::max(d_signs.distortion, refiner.undo_distortion(planes, d_fits++ % 2 == 1));
        }
        refiner.retrack_phase(planes);
        symbols = refiner.payload();
        d_grid_helps = false;
    }

    const recovered_frame& d_frame;
    size_t d_first;
    double d_spacing;
    frame_decoder& d_decoder;
    decoding_signs& d_signs;
    bool d_grid_helps;
    bool d_may_be_compressed = false;
    std::optional<block_refiner> d_refiner;
    int d_planes = -1; // that the last retry went on
    int d_retries = 0;
    int d_fits = 0; // of the distortion
};

class carrier_frame final : public received_frame
{
public:
    // `refined` is what the recovery made of `found`.
    carrier_frame(recovered_frame frame, const detection& found, const detection& refined)
        : d_frame(std::move(frame)), d_found(found)
    {
        figures = refined;
    }

    std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& decoder) override
    {
        return std::make_unique<carrier_block>(d_frame, first, coding, decoder, signs);
    }

    std::vector<sample> payload() const override
    {
        std::vector<sample> symbols(d_frame.layout.payload_symbols);
        d_frame.copy_payload(0, symbols.size(), symbols.data());
        return symbols;
    }

    double noise() const override { return d_frame.noise; }

    std::unique_ptr<received_frame> second_reading() const override
    {
        detection refined = d_found;
        auto other = recover_otherwise(d_frame, refined);
        return other ? std::make_unique<carrier_frame>(std::move(*other), d_found, refined)
                     : nullptr;
    }

    measurements measure() const override { return measure_frame(d_frame, signs.distortion); }

private:
    recovered_frame d_frame;
    detection d_found;
};

class carrier_capture final : public captured_frame
{
public:
    explicit carrier_capture(frame_capture capture) : d_capture(std::move(capture)) {}

    std::unique_ptr<received_frame> recover(const detection& found) override
    {
        detection refined = found;
        recovered_frame frame = recover_frame(std::move(d_capture), refined);
        return std::make_unique<carrier_frame>(std::move(frame), found, refined);
    }

    measurements measure_preamble() const override { return measure_head(d_capture); }

private:
    frame_capture d_capture;
};

} // namespace

std::unique_ptr<captured_frame> captured(frame_capture capture)
{
    return std::make_unique<carrier_capture>(std::move(capture));
}

} // namespace gr::voronoi::modem
