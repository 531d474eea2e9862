// SPDX-License-Identifier: GPL-3.0-or-later
#include "scheme/shaping_code.h"

#include "bits.h"
#include "labeling/gray_fields.h"
#include "lattice/refined_constellation.h"
#include "scheme/plane_layout.h"
#include <gnuradio/voronoi/labeling.h>

#include <hwy/cache_control.h>

#include <mutex>

namespace gr::voronoi {
namespace {

void spread(const uint8_t* from, const std::vector<bit_run>& runs, uint8_t* to)
{
    for (const bit_run& run : runs) {
        std::copy_n(from, run.count, to + run.first);
        from += run.count;
    }
}

void collect(const uint8_t* from, const std::vector<bit_run>& runs, uint8_t* to)
{
    for (const bit_run& run : runs) {
        to = std::copy_n(from + run.first, run.count, to);
    }
}

// What the codecs of one code share.
class shaping_format
{
public:
    shaping_format(const constellation::sptr& points,
                   component_code::sptr code,
                   size_t least_samples)
        : inner(std::move(code)),
          refined(std::dynamic_pointer_cast<const refined_constellation>(points)),
          dimension(points->dimension()), width(floor_log2(points->box()[0]))
    {
        const size_t point_bits = points->bits();
        const size_t least = point_bits / std::gcd(point_bits, inner->length());
        const size_t samples = least * inner->length() / width / 2;
        words = least * ((least_samples + samples - 1) / samples);
        coordinates = words * inner->length() / width;
        if (coordinates / 2 > constellation::max_frame_symbols) {
            refuse("whole words of ", inner->name(), " on ", points->name(), " take ",
                   coordinates / 2, " samples, and a frame has at most ",
                   constellation::max_frame_symbols);
        }
        const auto filled = static_cast<int>(words * count_sent_information(*inner) / coordinates);
        upper = refined ? refined->coarse_width() : filled;
        if (filled < upper) {
            refuse("the parity of ", inner->name(), " does not fit the low planes of ",
                   points->name(), "; take more planes, or a code rate of at least ", upper, "/",
                   width);
        }
        upper_data = refined ? symbols() * refined->coarse()->bits() : upper * coordinates;
    }

    size_t symbols() const { return coordinates / dimension; }

    size_t information_bits() const
    {
        return words * inner->information_bits() - upper * coordinates + upper_data;
    }

    // It is built for the first codec, since a list of rungs does not need it.
    const plane_layout& layout() const
    {
        std::call_once(d_laid_out, [&] { d_layout.emplace(*inner, words, width, upper); });
        return *d_layout;
    }

    component_code::sptr inner;
    std::shared_ptr<const refined_constellation> refined; // null for plain QAM
    size_t dimension;
    int width; // the planes of a coordinate
    int upper; // those that hold information alone
    size_t words;
    size_t coordinates;
    size_t upper_data; // the bits of data that the upper planes carry

private:
    mutable std::once_flag d_laid_out;
    mutable std::optional<plane_layout> d_layout;
};

class shaping_codec : public shaped_codec
{
public:
    shaping_codec(std::shared_ptr<const shaping_format> format, schedule order)
        : d_format(std::move(format)), d_layout(d_format->layout()), d_code(*d_format->inner),
          d_count(d_format->coordinates), d_inner(d_code.make_codec(order)),
          d_whitening(d_format->information_bits()), d_data(d_whitening.size()), d_values(d_count),
          d_labels(d_count), d_shuffled(d_count), d_planes(d_format->width * d_count),
          d_information(d_format->words * d_code.information_bits()), d_words(d_planes.size())
    {
        split_mix random(0);
        std::generate(d_whitening.begin(), d_whitening.end(), [&] { return random.below(2); });
        if (d_format->refined) {
            d_coarse_labels = labeling::gray(d_format->refined->coarse());
        }
    }

    void encode(const uint8_t* information, uint8_t* word) override
    {
        whiten(information, d_data.data());
        spread(d_coarse_labels ? shape() : d_data.data(), d_layout.upper_information,
               d_information.data());
        spread(d_data.data() + d_format->upper_data, d_layout.other_information,
               d_information.data());
        for (size_t i = 0; i < d_format->words; ++i) {
            d_inner->encode(&d_information[i * d_code.information_bits()],
                            &d_words[i * d_code.length()]);
        }
        write_labels(word);
    }

    // It never demaps again.
    decoding decode_soft(const float* llr,
                         uint8_t* word,
                         uint8_t* information,
                         const soft_exchange& soft) override
    {
        sort_llrs(llr);
        return decode_words(word, information, soft);
    }

    std::optional<decoding> decode_seen(demodulator& soft,
                                        const observation& seen,
                                        float llr_limit,
                                        uint8_t* information) override
    {
        constexpr size_t tile = plane_layout::tile_size;
        d_word_llrs.resize(d_planes.size());
        strided<const float> rows{};
        for (const auto& [first, plane, word_bits] : d_layout.tiles) {
            if (plane == 0 && first % tile == 0) {
                rows = soft.llr_by_bit(seen, &d_layout.shuffle.sources()[first],
                                       std::min(tile, d_count - first), llr_limit);
            }
            if (rows.data == nullptr) {
                return std::nullopt;
            }
            std::copy_n(rows.data + (d_format->width - 1 - plane) * rows.stride + first % tile,
                        word_bits.count, &d_word_llrs[word_bits.first]);
        }
        return decode_words(nullptr, information, {});
    }

    const std::vector<uint8_t>& places() const override { return d_labels; }

private:
    decoding decode_words(uint8_t* word, uint8_t* information, const soft_exchange& soft)
    {
        std::vector<float> beliefs(soft.beliefs != nullptr ? d_code.length() : 0);
        decoding result;
        for (size_t i = 0; i < d_format->words; ++i) {
            const decoding own = d_inner->decode_soft(&d_word_llrs[i * d_code.length()],
                                                      &d_words[i * d_code.length()],
                                                      &d_information[i * d_code.information_bits()],
                                                      {beliefs.empty() ? nullptr : &beliefs});
            std::copy(beliefs.begin(), beliefs.end(), &d_word_llrs[i * d_code.length()]);
            result = {std::max(result.iterations, own.iterations),
                      result.converged && own.converged};
        }
        if (soft.beliefs != nullptr) {
            unsort_llrs(soft.beliefs->data());
        }
        write_labels(word);
        if (d_coarse_labels) {
            unshape();
        } else {
            collect(d_information.data(), d_layout.upper_information, d_data.data());
        }
        collect(d_information.data(), d_layout.other_information,
                d_data.data() + d_format->upper_data);
        whiten(d_data.data(), information);
        return result;
    }

    // The receiver's prior is that of random data, so any data is made to look random.
    void whiten(const uint8_t* in, uint8_t* out) const
    {
        std::transform(d_whitening.begin(), d_whitening.end(), in, out,
                       [](uint8_t mask, uint8_t bit) { return (mask ^ bit) & 1; });
    }

    // From the first bits of the data to the upper planes.
    const uint8_t* shape()
    {
        std::fill(d_values.begin(), d_values.end(), 0);
        d_coarse_labels->add_level(0, d_data.data(), d_format->symbols(), d_values.data());
        d_format->refined->shape(d_values.data(), d_format->symbols());
        std::transform(d_values.begin(), d_values.end(), d_labels.begin(),
                       [](int32_t place) { return to_gray(place); });
        d_layout.shuffle.apply(d_labels.data(), d_shuffled.data());
        for (int plane = 0; plane < d_format->upper; ++plane) {
            std::transform(d_shuffled.begin(), d_shuffled.end(), &d_planes[plane * d_count],
                           [bit = static_cast<uint8_t>(1 << plane)](uint8_t label) {
                               return std::min<uint8_t>(label & bit, 1);
                           });
        }
        return d_planes.data();
    }

    // The reverse, from the points that write_labels() left.
    void unshape()
    {
        const int low = d_format->width - d_format->upper;
        std::transform(d_labels.begin(), d_labels.end(), d_values.begin(),
                       [low](int32_t place) { return place >> low; });
        d_format->refined->unshape(d_values.data(), d_format->symbols());
        d_coarse_labels->read_level(0, d_values.data(), d_format->symbols(), d_data.data());
    }

    // From the words, through each coordinate's place in its row.
    void write_labels(uint8_t* labels)
    {
        collect(d_words.data(), d_layout.word_bits, d_planes.data());
        std::fill(d_shuffled.begin(), d_shuffled.end(), 0);
        for (size_t plane = d_format->width; plane-- > 0;) {
            std::transform(d_shuffled.begin(), d_shuffled.end(), &d_planes[plane * d_count],
                           d_shuffled.begin(), [](uint8_t above, uint8_t gray) {
                               return 2 * above + ((above ^ gray) & 1);
                           });
        }
        d_layout.shuffle.undo(d_shuffled.data(), d_labels.data());
        if (labels == nullptr) {
            return;
        }
        std::copy(d_labels.begin(), d_labels.end(), d_values.begin());
        read_gray_fields(std::vector(d_format->dimension, d_format->width), 0, d_values.data(),
                         d_format->symbols(), labels);
    }

    void sort_llrs(const float* llr)
    {
        d_word_llrs.resize(d_planes.size());
        const size_t width = d_format->width;
        const uint32_t* sources = d_layout.shuffle.sources().data();
        for (const auto& [first, plane, word_bits] : d_layout.tiles) {
            // The shuffle defeats the processor's own guesses at what comes next.
            const size_t ahead = first + plane_layout::tile_size;
            const size_t end = std::min(ahead + word_bits.count, d_count);
            for (size_t i = ahead + plane; i < end; i += width) {
                hwy::Prefetch(llr + sources[i] * width);
                hwy::Prefetch(llr + sources[i] * width + width - 1);
            }
            std::transform(sources + first, sources + first + word_bits.count,
                           &d_word_llrs[word_bits.first],
                           [own = llr + width - 1 - plane, width](size_t source) {
                               return own[source * width];
                           });
        }
    }

    void unsort_llrs(float* llr) const
    {
        const auto& sources = d_layout.shuffle.sources();
        for (const auto& [first, plane, word_bits] : d_layout.tiles) {
            for (size_t i = 0; i < word_bits.count; ++i) {
                llr[(sources[first + i] + size_t{1}) * d_format->width - 1 - plane] =
                    d_word_llrs[word_bits.first + i];
            }
        }
    }

    std::shared_ptr<const shaping_format> d_format;
    const plane_layout& d_layout;
    const component_code& d_code;
    size_t d_count; // of coordinates
    std::unique_ptr<codec> d_inner;
    labeling::sptr d_coarse_labels; // null for plain QAM
    std::vector<uint8_t> d_whitening;
    std::vector<uint8_t> d_data;
    std::vector<int32_t> d_values;
    std::vector<uint8_t> d_labels;
    std::vector<uint8_t> d_shuffled;
    std::vector<uint8_t> d_planes;
    std::vector<uint8_t> d_information;
    std::vector<uint8_t> d_words;

    std::vector<float> d_word_llrs;
};

} // namespace

shaped_codec* shaped_codec::of(codec* coder, const scheme& whole)
{
    auto* own = dynamic_cast<shaped_codec*>(coder);
    const bool is_whole = own != nullptr && whole.codes().size() == 1 &&
                          whole.codes()[0]->length() == whole.coded_bits(0) &&
                          own->places().size() == 2 * whole.frame_samples();
    return is_whole ? own : nullptr;
}

component_code::sptr shaping_code(const constellation::sptr& points,
                                  const component_code::sptr& inner,
                                  size_t least_samples)
{
    const auto& box = points->box();
    if (std::count(box.begin(), box.end(), box[0]) != static_cast<ptrdiff_t>(box.size())) {
        refuse("the kind 'fading' takes lattices, trellises and square QAM, not ", points->name());
    }
    const auto format =
        std::make_shared<const shaping_format>(points, required(inner, "the code"), least_samples);
    code_parts parts{
        [=](schedule order) { return std::make_unique<shaping_codec>(format, order); }};
    parts.lays_out_labels = true;
    return std::make_shared<component_code>(concat(inner->name(), " on ", points->name()),
                                            format->words * inner->length(),
                                            format->information_bits(), parts);
}

} // namespace gr::voronoi
