// SPDX-License-Identifier: GPL-3.0-or-later
#include "modem/span.h"

#include "modem/payload/noisy_block.h"

namespace gr::voronoi::modem {

class span::blocks final : public received_blocks
{
public:
    explicit blocks(const span& whole) : d_parts(whole.d_parts) { figures = whole.d_last; }

    std::unique_ptr<received_block>
    block(size_t first, const scheme& coding, frame_decoder& /*decoder*/) override
    {
        std::vector<sample> symbols(coding.frame_samples());
        std::vector noises(symbols.size(), erasing_noise);
        const size_t frames = d_parts.size();
        for (size_t start = 0; start < std::min(frames, symbols.size()); ++start) {
            const part& own = d_parts[(first + start) % frames];
            size_t from = (first + start) / frames;
            for (size_t i = start; i < symbols.size() && !own.symbols.empty(); i += frames) {
                symbols[i] = own.symbols[from];
                noises[i] = own.noises[from++];
            }
        }
        return std::make_unique<noisy_block>(std::move(symbols), std::move(noises), coding);
    }

private:
    const std::vector<part>& d_parts;
};

span::span(const detection& first, named_scheme coding)
    : d_coding(std::move(coding)), d_last(first), d_parts(first.header.frames)
{
}

// Anything else in between, such as another station's packet, leaves it open.
bool span::has_ended_at(const detection& found) const
{
    const frame_header& own = d_last.header;
    if (found.what == detection::kind::frame && found.header.frames > 1) {
        const auto identity = [](const frame_header& header) {
            return std::tuple(header.scheme_id, header.first_number(), header.frames,
                              header.payload_bytes, header.payload_symbols);
        };
        return identity(found.header) != identity(own) || found.header.place <= own.place;
    }
    return found.first > d_last.end + (own.frames - own.place) * (d_last.end - d_last.first);
}

void span::expect(const detection& found, std::shared_future<void> kept)
{
    d_last = found;
    d_kept.push_back(std::move(kept));
}

void span::keep(std::unique_ptr<received_frame> frame)
{
    part& own = d_parts[frame->figures.header.place];
    own = {frame->payload(), frame->noises()};
    const double worth_db = effective_snr_db(own.noises.data(), own.noises.size());
    const std::lock_guard lock(d_mutex);
    d_snr_sum += std::pow(10, frame->figures.snr_db / 10);
    d_nats_sum += std::log1p(std::pow(10, worth_db / 10));
    d_figures = frame->figures.end > d_figures.end ? frame->figures : d_figures;
    if (!d_worst || worth_db < d_worst_db) {
        d_worst_db = worth_db;
        d_worst = std::move(frame);
    }
}

decoded_payload span::decode(payload_decoder& decoder, size_t share, size_t shares) const
{
    for (const auto& kept : d_kept) {
        std::shared_future(kept).get();
    }
    blocks own(*this);
    return decoder.decode(d_coding.first, own, share, shares);
}

detection span::figures() const
{
    detection whole = d_figures;
    whole.snr_db = 10 * std::log10(d_snr_sum / static_cast<double>(d_kept.size()));
    whole.header.number = whole.header.first_number();
    return whole;
}

measurements span::measure() const
{
    measurements seen = d_worst->measure();
    seen.missing_share = 1 - static_cast<double>(d_kept.size()) / d_last.header.frames;
    seen.span_snr_db = figures().snr_db;
    seen.span_worth_db = snr_db_of(1 / std::expm1(d_nats_sum / static_cast<double>(d_kept.size())));
    return seen;
}

} // namespace gr::voronoi::modem
