#include <algorithm>

#include <fmt/core.h>

#include "daq/remote/text_line.hpp"
#include "daq/scpi/scpi.hpp"

namespace dewline {
namespace {

class ScpiLink final : public Link {
public:
    explicit ScpiLink(LinkSettings settings) : settings_(std::move(settings)) {}

    void connect(std::span<const Port> ports) override {
        ports_ = ScannerPort::all(ports);
        line_.reset();
        line_ = std::make_unique<TextLine>(open_byte_line(settings_),
                                           TextLine::Manners{.timeout = settings_.timeout});
        // Its device clear on a serial line, which ends a scan that is under way.
        if (settings_.kind == LinkKind::serial && !settings_.gpib) line_->say("\x03");
        // What an earlier conversation left unread comes before the name.
        std::string name = ask("*IDN?");
        for (int stale = 0; !is_scpi_scanner(name); ++stale) {
            if (is_letter(name[0]) || stale == 3)
                throw DeviceError(in_quotes(name) + " is not a 34970A, 34972A, DAQ970A or DAQ973A");
            name = line_->hear();
        }
        for (const std::string& command : scpi_setup(ports_)) {
            line_->say(command);
            if (command == "ABOR") continue;
            if (const std::string error = ask("SYST:ERR?"); !is_scpi_all_clear(error))
                throw DeviceError(fmt::format("it answers {} to {}", in_quotes(error), command));
        }
    }

    void read(std::span<Answer> answers, const std::function<void()>& /*between*/) override {
        const std::map<unsigned, Answer> scan = parse_scpi_scan(ask("READ?"));
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (scan.size() != ports_.size() || !scan.contains(ports_[i].channel))
                throw DeviceError(fmt::format(
                    "its scan has {} channels, and not those that were set up", scan.size()));
            answers[i] = scan.at(ports_[i].channel);
        }
    }

    void write(std::size_t /*port*/, double /*signal*/) override {
        throw DeviceError("a scanner has no outputs");
    }

private:
    std::string ask(const std::string& query) {
        line_->say(query);
        return line_->hear();
    }

    LinkSettings settings_;
    std::vector<ScannerPort> ports_;
    std::unique_ptr<TextLine> line_;
};

}  // namespace

std::unique_ptr<Link> make_scpi_link(const LinkSettings& settings) {
    return std::make_unique<ScpiLink>(settings);
}

}  // namespace dewline
