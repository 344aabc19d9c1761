#include "control/runtime/stay_awake.hpp"

#include <chrono>
#include <memory>
#include <system_error>
#include <utility>

#include <fcntl.h>
#include <systemd/sd-bus.h>

#include "daq/file/file_descriptor.hpp"

namespace dewline {
namespace {

constexpr std::uint64_t patience_us = 3'000'000;

/// The lock lasts for as long as the descriptor is open. Throws std::system_error.
FileDescriptor inhibit(const char* what, const std::string& why) {
    const auto require = [](int result) {
        if (result < 0) throw std::system_error(-result, std::generic_category());
    };
    sd_bus* bus = nullptr;
    require(sd_bus_open_system(&bus));
    const std::unique_ptr<sd_bus, sd_bus* (*)(sd_bus*)> open_bus(bus, sd_bus_close_unref);
    sd_bus_set_method_call_timeout(bus, patience_us);
    sd_bus_message* answer = nullptr;
    require(sd_bus_call_method(bus, "org.freedesktop.login1", "/org/freedesktop/login1",
                               "org.freedesktop.login1.Manager", "Inhibit", nullptr, &answer,
                               "ssss", what, "Dewline", why.c_str(), "block"));
    const std::unique_ptr<sd_bus_message, sd_bus_message* (*)(sd_bus_message*)> kept(
        answer, sd_bus_message_unref);
    int lock = -1;
    require(sd_bus_message_read(answer, "h", &lock));
    return FileDescriptor(fcntl(lock, F_DUPFD_CLOEXEC, 3));
}

/// Closing a lid passes over a lock on sleep alone, but not everyone may lock the lid.
FileDescriptor inhibit_sleep(const std::string& why) {
    try {
        return inhibit("sleep:handle-lid-switch", why);
    } catch (const std::system_error&) {
        return inhibit("sleep", why);
    }
}

}  // namespace

StayAwake::StayAwake(std::string why, std::function<bool()> needed,
                     std::function<void(const std::string&)> on_failure)
    : thread_([why = std::move(why), needed = std::move(needed),
               on_failure = std::move(on_failure)](const std::stop_token& stop) {
          FileDescriptor lock;
          for (bool was_needed = false; !stop.stop_requested();
               std::this_thread::sleep_for(std::chrono::milliseconds(100))) {
              const bool is_needed = needed();
              if (std::exchange(was_needed, is_needed) == is_needed) continue;
              try {
                  lock = is_needed ? inhibit_sleep(why) : FileDescriptor();
              } catch (const std::system_error& error) {
                  on_failure(error.code().message());
              }
          }
      }) {}

}  // namespace dewline
