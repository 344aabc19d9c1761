#pragma once

#include <array>
#include <atomic>
#include <mutex>

namespace dewline {

/// The latest value from one writer, which never waits, to any readers. A triple buffer.
template <class Value>
class Mailbox {
public:
    explicit Mailbox(const Value& initial) : slots_{initial, initial, initial} {}

    void put(const Value& value) {
        slots_.at(writing_) = value;
        writing_ = spare_.exchange(writing_ | fresh) & ~fresh;
    }

    Value get() {
        const std::scoped_lock lock(readers_);
        if ((spare_.load() & fresh) != 0) reading_ = spare_.exchange(reading_) & ~fresh;
        return slots_.at(reading_);
    }

private:
    static constexpr unsigned fresh = 4;

    std::array<Value, 3> slots_;
    unsigned writing_ = 0;
    unsigned reading_ = 1;
    std::atomic<unsigned> spare_ = 2;
    std::mutex readers_;
};

}  // namespace dewline
