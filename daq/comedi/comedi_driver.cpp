#include "daq/comedi/comedi_device.hpp"

namespace dewline {
namespace {

class ComediSetup final : public DeviceSetup {
public:
    explicit ComediSetup(Section& section)
        : settings_{section.text("path"), section.text("calibration", ""),
                    read_mains_cycle(section)} {
        static constexpr Names<CardTiming, 3> timings{{"either", "hardware", "software"}};
        if (section.has("timing")) settings_.timing = choice(section, "timing", timings, "timing");
        if (std::string& file = settings_.calibration; !file.empty() && file != "none")
            file = path_beside(section, file);
    }

    [[nodiscard]] std::unique_ptr<Device> make() const override {
        return make_comedi_device(settings_);
    }
    /// A safe value that is a little off is better than none.
    [[nodiscard]] std::unique_ptr<Device> make_bare() const override {
        return make_comedi_device({settings_.path, "none"});
    }
    void claim(Claims& claims) const override { claims.take_file(settings_.path); }
    [[nodiscard]] std::string file() const override { return settings_.path; }
    [[nodiscard]] bool lets_hum_in() const override { return !settings_.mains_cycle; }

private:
    ComediSettings settings_;
};

}  // namespace

Driver comedi_driver() {
    Driver driver = card_driver("comedi");
    driver.device_keys = {"path", "calibration", "mains", "timing"};
    driver.read_device = read_setup<ComediSetup>;
    return driver;
}

}  // namespace dewline
