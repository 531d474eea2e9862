// SPDX-License-Identifier: GPL-3.0-or-later
// The transmitters of the paper's Fig. 3: BICM in Section IV-A, and multilevel in IV-B and IV-C.
#include "scheme/frame_encoder.h"

#include "scheme/shaping_code.h"

namespace gr::voronoi {

frame_encoder::frame_encoder(scheme::sptr scheme)
    : d_scheme(std::move(scheme)), d_symbols(*d_scheme), d_information(d_scheme->information_bits())
{
    for (const size_t index : d_scheme->active_levels()) {
        const component_code& code = *d_scheme->codes()[index];
        level& added = d_levels.emplace_back(level{code, {}, {}, {}});
        if (!code.is_uncoded()) {
            added.encoder = code.make_codec(schedule::layered);
            added.bits.resize(d_scheme->coded_bits(index));
        }
        if (d_scheme->is_interleaved(index)) {
            added.interleaver.emplace(code.length());
            d_word.resize(code.length());
        }
    }
}

void frame_encoder::encode(const uint8_t* payload, sample* samples)
{
    encode_information(d_scheme->format(false).wrap(payload, d_scheme->payload_bytes()).data(),
                       samples);
}

void frame_encoder::encode_information(const uint8_t* bytes, sample* samples)
{
    const auto information = d_scheme->split_levels(d_information.data());
    d_scheme->unpack_information(bytes, information);
    d_symbols.begin(d_scheme->frame_symbols());
    if (shaped_codec* shaped = shaped_codec::of(d_levels[0].encoder.get(), *d_scheme)) {
        shaped->encode(information[0], nullptr);
        d_symbols.set_places(shaped->places());
        d_symbols.modulate(samples);
        return;
    }
    std::vector<const uint8_t*> coded;
    coded.reserve(d_levels.size());
    for (level& current : d_levels) {
        coded.push_back(encode_level(current, information[coded.size()]));
    }
    d_symbols.add_levels(d_scheme->codes().size(), coded.data());
    d_symbols.modulate(samples);
}

const uint8_t* frame_encoder::encode_level(level& current, const uint8_t* information)
{
    if (!current.encoder) {
        return information;
    }
    for (size_t start = 0; start < current.bits.size(); start += current.code.length()) {
        if (current.interleaver) {
            current.encoder->encode(information, d_word.data());
            current.interleaver->apply(d_word.data(), &current.bits[start]);
        } else {
            current.encoder->encode(information, &current.bits[start]);
        }
        information += current.code.information_bits();
    }
    return current.bits.data();
}

} // namespace gr::voronoi
