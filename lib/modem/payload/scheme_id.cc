// SPDX-License-Identifier: GPL-3.0-or-later
#include <gnuradio/voronoi/modem_scheme_id.h>

#include "catalog/ladder.h"
#include "modem/payload/scheme_id.h"
#include "scheme/frame_encoder.h"
#include "split_mix.h"
#include <gnuradio/voronoi/catalog.h>

#include <zlib.h>

#include <algorithm>
#include <mutex>

namespace gr::voronoi {
namespace {

template <class Items>
uint32_t crc_of(const Items& items)
{
    return static_cast<uint32_t>(
        crc32_z(0, reinterpret_cast<const Bytef*>(items.data()), items.size() * sizeof(items[0])));
}

const std::map<uint32_t, std::string>& names_by_id()
{
    static const auto names = [] {
        std::map<uint32_t, std::string> result;
        for (const std::string& name : possible_scheme_names()) {
            result.emplace(crc_of(name), name);
        }
        return result;
    }();
    return names;
}

// Whatever changes the samples of some payloads changes those of a random one.
uint32_t signal_id(const scheme::sptr& scheme)
{
    split_mix random(0);
    std::vector<uint8_t> payload(scheme->payload_bytes());
    std::generate(payload.begin(), payload.end(), [&] { return random.below(256); });
    std::vector<sample> samples(scheme->frame_samples());
    frame_encoder(scheme).encode(payload.data(), samples.data());
    return crc_of(samples);
}

std::optional<uint32_t> signal_id_of_name(const std::string& name)
{
    const auto known = names_by_id().find(crc_of(name));
    if (known == names_by_id().end() || known->second != name) {
        return std::nullopt;
    }
    static std::mutex mutex;
    static std::map<std::string, uint32_t> ids;
    const std::lock_guard lock(mutex);
    try {
        if (ids.count(name) == 0) {
            ids.emplace(name, signal_id(shared_scheme(name)));
        }
        return ids.at(name);
    } catch (const std::invalid_argument&) { // this name needs options
        return std::nullopt;
    }
}

} // namespace

uint32_t id_of_name(const std::string& name) { return crc_of(name); }

scheme::sptr shared_scheme(const std::string& name)
{
    if (!is_ladder_name(name)) {
        return make_scheme(name);
    }
    static std::mutex mutex;
    static std::map<std::string, scheme::sptr> rungs;
    const std::lock_guard lock(mutex);
    if (rungs.count(name) == 0) {
        rungs.emplace(name, make_scheme(name));
    }
    return rungs.at(name);
}

uint32_t modem_scheme_id(const scheme::sptr& scheme, const std::string& name)
{
    const uint32_t id = signal_id(with_shaping(scheme, shaping_goal::power));
    return id == signal_id_of_name(name) ? crc_of(name) : id;
}

named_scheme scheme_of_id(uint32_t id, const scheme_table& given)
{
    if (const auto listed = given.find(id); listed != given.end()) {
        return {with_shaping(listed->second.first, shaping_goal::power), listed->second.second};
    }
    const auto name = names_by_id().find(id);
    try {
        return name == names_by_id().end()
                   ? named_scheme()
                   : named_scheme(shared_scheme(name->second), name->second);
    } catch (const std::invalid_argument&) { // this name needs options
        return {};
    }
}

} // namespace gr::voronoi
