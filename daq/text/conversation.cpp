#include "daq/text/conversation.hpp"

#include <algorithm>
#include <thread>

#include <fmt/core.h>

namespace dewline {
namespace {

/// Of replies that earlier queries may still be owed.
constexpr int most_owed = 3;
/// After so long a silence, no more of a reply is on its way.
constexpr Seconds end_of_talk{0.03};
/// SCPI's overload is ±9.9E+37, and its "not a number" 9.91E+37.
constexpr double scpi_infinity = 9e37;

bool matches_any(const std::vector<ReplyPattern>& patterns, const std::string& reply) {
    return std::ranges::any_of(
        patterns, [&](const ReplyPattern& each) { return each.match(reply).has_value(); });
}

std::string answers_to(const std::string& reply, const std::string& command) {
    return fmt::format("it answers {} to {}", in_quotes(reply), in_quotes(command));
}

std::string unlike(const std::string& reply, const std::string& command,
                   const ReplyPattern& pattern) {
    return answers_to(reply, command) + ", which is not like " + in_quotes(pattern.text());
}

std::optional<Link::Answer> understand(const TextVariable& variable, const std::string& reply) {
    using Kind = Link::Answer::Kind;
    if (matches_any(variable.overloads, reply)) return Link::Answer{Kind::overload};
    const std::optional<double> number = variable.reply.match(reply, variable.form);
    if (!number) return std::nullopt;
    if (std::abs(*number) > scpi_infinity) return Link::Answer{Kind::overload};
    if (!variable.on.empty())
        return Link::Answer{Kind::value, *number == variable.reads_on ? 1.0 : 0.0};
    return Link::Answer{Kind::value, *number * variable.scale};
}

}  // namespace

Conversation::Conversation(const LinkSettings& link, Dialect dialect, Trace trace)
    : dialect_(std::move(dialect)),
      line_(open_byte_line(link),
            {link.timeout, dialect_.command_end, dialect_.reply_ends, std::move(trace)}) {
    // The first command after a break may be spoilt by half of an earlier one.
    try {
        identify();
    } catch (const InstrumentRefusal&) {
        identify();
    }
}

void Conversation::identify() {
    const TextQuery& query = dialect_.identify;
    line_.discard(end_of_talk);
    std::string reply = ask(query.ask, dialect_.pause_after_query);
    const auto is_name = [&] {
        return query.reply.match(reply) && (query.reply.has_value() || !parse_number(reply));
    };
    for (int owed = 0; !is_name(); ++owed) {
        const std::string wrong = unlike(reply, query.ask, query.reply);
        if (owed == most_owed) throw DeviceError(wrong);
        try {
            reply = line_.hear();
        } catch (const SpoiltReply&) {
            throw DeviceError(wrong);
        }
    }
    identity_ = reply;
    line_.discard(end_of_talk);
}

void Conversation::say(const std::string& command, Seconds pause) {
    std::this_thread::sleep_until(ready_at_);
    line_.discard({});
    line_.say(command);
    ready_at_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(pause);
}

std::string Conversation::ask(const std::string& query, Seconds pause) {
    say(query, pause);
    std::string reply;
    try {
        reply = line_.hear();
    } catch (const SpoiltReply& error) {
        throw SpoiltReply(fmt::format("after {}, {}", in_quotes(query), error.what()));
    }
    ready_at_ = Clock::now() + std::chrono::duration_cast<Clock::duration>(pause);
    if (matches_any(dialect_.errors, reply)) throw InstrumentRefusal(answers_to(reply, query));
    return reply;
}

void Conversation::tell(const std::string& command) {
    if (!dialect_.acknowledge) return say(command, dialect_.pause_after_command);
    const ReplyPattern& wanted = *dialect_.acknowledge;
    const std::string reply = ask(command, dialect_.pause_after_command);
    if (!wanted.match(reply)) throw SpoiltReply(unlike(reply, command, wanted));
}

void Conversation::check(const std::string& after) {
    if (!dialect_.check) return;
    const TextQuery& query = *dialect_.check;
    const std::string reply = ask(query.ask, dialect_.pause_after_query);
    // An error and a garbled all-clear look alike, so the command is made again for both.
    if (query.reply.match(reply) != 0.0) throw SpoiltReply(answers_to(reply, after));
}

void Conversation::twice_if_need_be(const std::function<void()>& exchange) {
    try {
        exchange();
    } catch (const SpoiltReply&) {
        identify();
        exchange();
    }
}

void Conversation::command(const std::string& command) {
    twice_if_need_be([&] {
        tell(command);
        check(command);
    });
}

Link::Answer Conversation::read(const TextVariable& variable, std::string& known) {
    std::optional<Link::Answer> answer = understand(variable, known);
    if (answer && !known.empty()) return *answer;
    twice_if_need_be([&] {
        const std::vector<std::string> before(variable.read.begin(), variable.read.end() - 1);
        for (const std::string& command : before) tell(command);
        if (!before.empty()) check(join(before, "; "));
        known = ask(variable.read.back(), dialect_.pause_after_query);
        answer = understand(variable, known);
        if (!answer) throw SpoiltReply(unlike(known, variable.read.back(), variable.reply));
    });
    return answer.value_or(Link::Answer{});
}

}  // namespace dewline
