// A GPIB instrument behind a Prologix adapter, which takes its own commands after "++".
#include <algorithm>
#include <map>
#include <mutex>

#include <fmt/core.h>

#include "daq/remote/byte_line.hpp"

namespace dewline {
namespace {

/// The adapter gives up on a reply after at most this long, and has to be asked again.
constexpr Seconds longest_read{3};

struct Adapter {
    std::mutex turn;
    std::unique_ptr<ByteLine> stream;
};

std::shared_ptr<Adapter> adapter_at(const std::string& address) {
    static std::mutex looking;
    static std::map<std::string, std::weak_ptr<Adapter>> adapters;
    const std::scoped_lock lock(looking);
    std::shared_ptr<Adapter> adapter = adapters[address].lock();
    if (!adapter) adapters[address] = adapter = std::make_shared<Adapter>();
    return adapter;
}

class PrologixLine final : public ByteLine {
public:
    explicit PrologixLine(const LinkSettings& settings)
        : settings_(settings), adapter_(adapter_at(settings.address())) {
        in_turn("++clr\n", {});
    }

    void send(std::string_view bytes) override {
        std::string escaped;
        for (const char byte : bytes) {
            if (byte == '\r' || byte == '\n' || byte == '+' || byte == '\x1b') escaped += '\x1b';
            escaped += byte;
        }
        in_turn(escaped + "\n", {});
    }

    std::string receive(Seconds patience) override {
        std::string heard;
        for (; heard.empty() && patience > Seconds{}; patience -= longest_read) {
            const Seconds wait = std::min(patience, longest_read);
            heard = in_turn(fmt::format("++read_tmo_ms {:.0f}\n++read eoi\n",
                                        std::max(1e3 * wait.count(), 1.0)),
                            wait + Seconds{0.1});
        }
        return heard;
    }

    [[nodiscard]] bool by_message() const override { return true; }

private:
    /// The adapter adds this where the instrument ended its message.
    static constexpr char end_of_message = 4;

    /// With any `patience` it waits for a whole message.
    std::string in_turn(const std::string& commands, Seconds patience) {
        const std::scoped_lock lock(adapter_->turn);
        std::unique_ptr<ByteLine>& stream = adapter_->stream;
        try {
            if (!stream) {
                stream = open_stream(settings_);
                // It would otherwise write each change of address to its EEPROM.
                stream->send(
                    fmt::format("++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eos 3\n"
                                "++eot_enable 1\n++eot_char {}\n",
                                int{end_of_message}));
            }
            // What is left from another instrument must not pass for this one's.
            for (int piece = 0; piece < 100 && !stream->receive({}).empty();) ++piece;
            stream->send(fmt::format("++addr {}\n{}", settings_.gpib.value_or(0), commands));
            const auto deadline = std::chrono::steady_clock::now() + patience;
            for (std::string heard; patience > Seconds{};) {
                heard += stream->receive(patience);
                if (const std::size_t end = heard.find(end_of_message); end != std::string::npos)
                    return heard.substr(0, end);
                patience = deadline - std::chrono::steady_clock::now();
            }
            return {};
        } catch (const DeviceError&) {
            stream.reset();
            throw;
        }
    }

    LinkSettings settings_;
    std::shared_ptr<Adapter> adapter_;
};

}  // namespace

std::unique_ptr<ByteLine> open_prologix(const LinkSettings& settings) {
    return std::make_unique<PrologixLine>(settings);
}

}  // namespace dewline
