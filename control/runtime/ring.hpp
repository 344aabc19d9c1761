#pragma once

#include <atomic>
#include <cstddef>
#include <utility>
#include <vector>

namespace dewline {

/// A wait-free queue from one thread to one other, whose slots are filled and read in place.
/// Boost's spsc_queue constructs and destroys each element, which would allocate for a Frame.
template <class Slot>
class Ring {
public:
    Ring(std::size_t capacity, const Slot& blank) : slots_(capacity, blank) {}

    /// The slot to fill, or null if the ring is full. push() hands it over.
    Slot* vacant() { return size() < slots_.size() ? &slots_[pushed_ % slots_.size()] : nullptr; }
    void push() { ++pushed_; }

    /// Both at once. False if the ring is full.
    bool offer(Slot value) {
        Slot* slot = vacant();
        if (slot == nullptr) return false;
        *slot = std::move(value);
        push();
        return true;
    }

    /// The oldest slot, or null if the ring is empty. pop() gives it back.
    Slot* oldest() { return size() > 0 ? &slots_[popped_ % slots_.size()] : nullptr; }
    void pop() { ++popped_; }

    [[nodiscard]] std::size_t size() const { return pushed_ - popped_; }
    [[nodiscard]] std::size_t capacity() const { return slots_.size(); }

private:
    std::vector<Slot> slots_;
    alignas(64) std::atomic<std::size_t> pushed_ = 0;
    alignas(64) std::atomic<std::size_t> popped_ = 0;
};

}  // namespace dewline
