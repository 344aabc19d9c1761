#include "daq/remote/text_line.hpp"

#include <fmt/core.h>

namespace dewline {

void TextLine::say(const std::string& command) {
    const std::string bytes = command + manners_.command_end;
    if (manners_.trace) manners_.trace(true, bytes);
    line_->send(bytes);
}

std::string TextLine::receive(Seconds patience) {
    std::string bytes = line_->receive(patience);
    if (manners_.trace && !bytes.empty()) manners_.trace(false, bytes);
    // Some instruments send XON and XOFF whether or not the port takes them out.
    std::erase_if(bytes, [](char byte) { return byte == '\x11' || byte == '\x13'; });
    return bytes;
}

std::string TextLine::hear(Seconds patience) {
    using Clock = std::chrono::steady_clock;
    const auto deadline = Clock::now() + patience;
    for (bool first = true;; first = false) {
        for (std::size_t end = heard_.find_first_of(manners_.reply_ends); end != std::string::npos;
             end = heard_.find_first_of(manners_.reply_ends)) {
            std::string line(trim(std::string_view(heard_).substr(0, end)));
            heard_.erase(0, end + 1);
            if (!line.empty()) return line;
        }
        if (heard_.size() > longest)
            throw SpoiltReply(fmt::format("a reply is longer than {} bytes", longest));
        const Seconds left = deadline - Clock::now();
        if (!first && (left <= Seconds{} || line_->by_message()))
            throw SpoiltReply(heard_.empty()
                                  ? fmt::format("nothing came within {:g} s", patience.count())
                                  : "the reply " + in_quotes(heard_) + " was never ended");
        const std::string bytes = receive(left);
        heard_ += bytes;
        if (line_->by_message() && !bytes.empty()) heard_ += manners_.reply_ends.front();
    }
}

void TextLine::discard(Seconds silence) {
    heard_.clear();
    if (line_->by_message()) return;
    const auto deadline = std::chrono::steady_clock::now() + manners_.timeout;
    while (!receive(silence).empty()) {
        if (std::chrono::steady_clock::now() > deadline)
            throw DeviceError("it talks without being asked");
    }
}

}  // namespace dewline
