#pragma once

#include "daq/remote/text_line.hpp"
#include "daq/text/profile.hpp"

namespace dewline {

/// The instrument answered, and said no.
class InstrumentRefusal : public DeviceError {
public:
    using DeviceError::DeviceError;
};

/// Talks to an instrument as its profile says. An exchange whose reply is missing or garbled is
/// made once more, after the instrument has been asked for its name, so that a late reply is never
/// taken for the next one. Every failure is a DeviceError.
class Conversation {
public:
    using Trace = decltype(TextLine::Manners::trace);

    /// Connects, and asks for the instrument's name.
    Conversation(const LinkSettings& link, Dialect dialect, Trace trace = {});

    [[nodiscard]] const std::string& identity() const { return identity_; }
    [[nodiscard]] const Dialect& dialect() const { return dialect_; }

    void command(const std::string& command);
    /// `known` is a reply that it has just given to the same query, or empty, and gets the new one.
    Link::Answer read(const TextVariable& variable, std::string& known);

private:
    using Clock = std::chrono::steady_clock;

    void identify();
    void say(const std::string& command, Seconds pause);
    std::string ask(const std::string& query, Seconds pause);
    void tell(const std::string& command);
    void check(const std::string& after);
    void twice_if_need_be(const std::function<void()>& exchange);

    Dialect dialect_;
    TextLine line_;
    std::string identity_;
    Clock::time_point ready_at_;
};

}  // namespace dewline
