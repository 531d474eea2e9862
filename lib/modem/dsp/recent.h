// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <algorithm>
#include <list>
#include <tuple>

namespace gr::voronoi::modem {

// The few values that were used last. Encoders and decoders take a millisecond to make, and packets
// go back and forth between a handful of schemes.
template <class Key, class Value>
class recent
{
public:
    // `arguments` make the value if it is not here.
    template <class... Arguments>
    Value& get(const Key& key, const Arguments&... arguments)
    {
        const auto found = std::find_if(d_entries.begin(), d_entries.end(),
                                        [&](const auto& entry) { return entry.first == key; });
        if (found != d_entries.end()) {
            d_entries.splice(d_entries.begin(), d_entries, found);
        } else {
            d_entries.emplace_front(std::piecewise_construct, std::tie(key),
                                    std::tie(arguments...));
        }
        if (d_entries.size() > capacity) {
            d_entries.pop_back();
        }
        return d_entries.front().second;
    }

private:
    static constexpr size_t capacity = 16;
    std::list<std::pair<Key, Value>> d_entries;
};

} // namespace gr::voronoi::modem
