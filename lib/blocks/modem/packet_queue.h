// SPDX-License-Identifier: GPL-3.0-or-later
// The packets that wait for the transmitter.
#pragma once

#include "blocks/modem/pending_frame.h"
#include "modem/payload/frame_planner.h"
#include "modem/payload/packets.h"
#include "text.h"

#include <atomic>
#include <chrono>
#include <deque>

namespace gr::voronoi::modem {

using wall_clock = std::chrono::steady_clock;
using planner_ptr = std::shared_ptr<const frame_planner>;

struct parcel {
    std::vector<uint8_t> bytes;
    std::vector<tag_t> tags;
};

// Counts what is dropped. A sender that outruns the radio would flood the log, so it reports the
// first drop at once and then a sum every few seconds.
class drop_log
{
public:
    explicit drop_log(gr::logger_ptr logger) : d_logger(std::move(logger)) {}

    uint64_t count() const { return d_count; }

    void add(std::string reason)
    {
        constexpr std::chrono::seconds pause(5);
        ++d_count;
        d_reason = std::move(reason);
        if (d_reported == 0 || wall_clock::now() - d_reported_at > pause) {
            report();
        }
    }

    // Drops a packet whose length is out of range.
    bool admits(int64_t length, size_t most)
    {
        const bool fits = length >= 1 && length <= static_cast<int64_t>(most);
        if (!fits) {
            add(concat("one has ", length, " bytes, and this scheme takes from 1 to ", most));
        }
        return fits;
    }

    void report()
    {
        if (const uint64_t news = d_count - std::exchange(d_reported, d_count); news > 0) {
            d_logger->error("dropped {} PDU{}, {} in all: {}", news, news > 1 ? "s" : "",
                            d_reported, d_reason);
            d_reported_at = wall_clock::now();
        }
    }

private:
    gr::logger_ptr d_logger;
    std::atomic<uint64_t> d_count = 0;
    uint64_t d_reported = 0;
    wall_clock::time_point d_reported_at;
    std::string d_reason;
};

class packet_queue
{
public:
    struct frame {
        std::vector<packet> packets;
        std::vector<tag_t> tags;
        planner_ptr planner;
    };

    bool empty() const { return d_entries.empty(); }

    // With their lengths in front.
    size_t bytes() const { return d_bytes; }

    // Message ports cannot push back, so a sender that outruns the radio must lose PDUs somewhere.
    bool is_full() const
    {
        constexpr size_t max_memory = size_t{1} << 26;
        constexpr size_t entry_memory = 256;
        return d_bytes + d_entries.size() * entry_memory > max_memory;
    }

    // The air time of all, if they go out with this planner. Only the new ones are added up, unless
    // the planner has changed.
    double symbols(const planner_ptr& planner)
    {
        if (std::exchange(d_timed_with, planner) != planner) {
            d_timed = 0;
        }
        for (d_symbols = d_timed > 0 ? d_symbols : 0; d_timed < d_entries.size(); ++d_timed) {
            entry& next = d_entries[d_timed];
            next.symbols = next.sender(planner)->packet_symbols(next.content.bytes.size(),
                                                                is_command(next.content));
            d_symbols += next.symbols;
        }
        return d_symbols;
    }

    // `planner` serves if a later scheme is too slow for so long a packet.
    void push(parcel content, planner_ptr planner)
    {
        d_bytes += packet_field_bytes + content.bytes.size();
        d_entries.push_back({std::move(content), std::move(planner)});
    }

    // The first packet, and those behind it that can share its frame.
    frame pop(const planner_ptr& planner)
    {
        const entry& first = d_entries.front();
        frame result{{}, {}, first.sender(planner)};
        const size_t room = is_command(first.content) ? 0 : planner->packet_room();
        const size_t before = d_bytes;
        do {
            parcel& content = d_entries.front().content;
            d_bytes -= packet_field_bytes + content.bytes.size();
            result.packets.push_back(std::move(content.bytes));
            result.tags.insert(result.tags.end(), content.tags.begin(), content.tags.end());
            if (d_timed > 0) {
                --d_timed;
                d_symbols -= d_entries.front().symbols;
            }
            d_entries.pop_front();
        } while (!empty() && result.packets.size() < max_packets &&
                 !is_command(d_entries.front().content) &&
                 before - d_bytes + packet_field_bytes + d_entries.front().content.bytes.size() <=
                     room);
        return result;
    }

private:
    struct entry {
        parcel content;
        planner_ptr planner;
        double symbols = 0;

        planner_ptr sender(const planner_ptr& current) const
        {
            return content.bytes.size() > current->max_pdu_bytes() ? planner : current;
        }
    };

    // Tags such as tx_time and tx_freq tell a radio how to send one burst.
    static bool is_command(const parcel& content)
    {
        return std::any_of(content.tags.begin(), content.tags.end(), [](const tag_t& tag) {
            return pmt::is_symbol(tag.key) && pmt::symbol_to_string(tag.key).rfind("tx_", 0) == 0;
        });
    }

    std::deque<entry> d_entries;
    size_t d_bytes = 0;
    size_t d_timed = 0; // the entries at the front that d_symbols sums
    double d_symbols = 0;
    planner_ptr d_timed_with;
};

} // namespace gr::voronoi::modem
