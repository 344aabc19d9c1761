#include "daq/text/text_link.hpp"

#include <algorithm>
#include <set>

#include "daq/text/conversation.hpp"

namespace dewline {
namespace {

const TextVariable& variable_of(const Port& port) {
    return std::any_cast<const TextVariable&>(port.own);
}

class TextLink final : public Link {
public:
    TextLink(LinkSettings link, Dialect dialect)
        : link_(std::move(link)), dialect_(std::move(dialect)) {}

    void connect(std::span<const Port> ports) override {
        ports_ = ports;
        in_use_.assign(ports.size(), false);
        switched_.clear();
        talk_.reset();
        talk_ = std::make_unique<Conversation>(link_, dialect_);
        for (const std::string& command : dialect_.setup) talk_->command(command);
        inputs_set_up_ = false;
        set_up(&Port::is_output);
    }

    void read(std::span<Answer> answers, const std::function<void()>& between) override {
        // This waits until the outputs are safe, so that a mistake in it cannot keep them on.
        if (!inputs_set_up_) set_up(std::not_fn(&Port::is_output));
        inputs_set_up_ = true;
        std::map<std::vector<std::string>, std::string> replies;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (ports_[i].is_output()) continue;
            between();
            const TextVariable& variable = variable_of(ports_[i]);
            try {
                answers[i] = talk_->read(variable, replies[variable.read]);
            } catch (const InstrumentRefusal& error) {
                // At the start it is a mistake in the rig file. Later, only this reading is lost.
                if (!ever_read_) throw DeviceError(in_quotes(ports_[i].name) + ": " + error.what());
            }
        }
        ever_read_ = true;
    }

    void write(std::size_t port, double signal) override {
        const TextVariable& variable = variable_of(ports_[port]);
        in_use_[port] = signal != variable.rounded(ports_[port].safe_signal);
        talk_->command(variable.command_for(signal));
        if (!variable.before_use.empty() || !variable.when_safe.empty())
            follow_with_switch(variable);
    }

    void read_back(std::span<Answer> answers, const std::function<void()>& between) override {
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            if (!ports_[i].is_output() || !ports_[i].read_back) continue;
            between();
            std::string reply;
            answers[i] = talk_->read(variable_of(ports_[i]), reply);
        }
    }

    [[nodiscard]] WritePace pace_of(const Port& port) const override {
        return variable_of(port).pace;
    }

    [[nodiscard]] double representable(const Port& port, double signal) const override {
        return variable_of(port).rounded(signal);
    }

private:
    void set_up(const std::function<bool(const Port&)>& wanted) {
        std::set<std::vector<std::string>> done;
        for (const Port& port : ports_) {
            if (!wanted(port) || !done.insert(variable_of(port).setup).second) continue;
            for (const std::string& command : variable_of(port).setup) talk_->command(command);
        }
    }

    /// It is on while any output that shares it is in use, unless the rig drives it by itself.
    void follow_with_switch(const TextVariable& variable) {
        bool wanted = false;
        for (std::size_t i = 0; i < ports_.size(); ++i) {
            const TextVariable& other = variable_of(ports_[i]);
            if (!ports_[i].is_output()) continue;
            if (!other.on.empty() && other.on == variable.before_use) return;
            wanted = wanted || (in_use_[i] && other.before_use == variable.before_use);
        }
        const std::string& command = wanted ? variable.before_use : variable.when_safe;
        // Off is always sent, since a safe value is only written again when it is in doubt.
        if (!command.empty() && !(wanted && switched_.contains(command))) talk_->command(command);
        if (wanted) switched_.insert(command);
        if (!wanted) switched_.erase(variable.before_use);
    }

    LinkSettings link_;
    Dialect dialect_;
    std::span<const Port> ports_;
    std::unique_ptr<Conversation> talk_;
    std::vector<bool> in_use_;
    /// The `before_use` commands that are in force.
    std::set<std::string> switched_;
    bool inputs_set_up_ = false;
    bool ever_read_ = false;
};

}  // namespace

std::unique_ptr<Link> make_text_link(const LinkSettings& link, const Dialect& dialect) {
    return std::make_unique<TextLink>(link, dialect);
}

}  // namespace dewline
