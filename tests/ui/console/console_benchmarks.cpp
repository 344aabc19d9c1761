#include <QtTest>
#include <fstream>
#include <random>

#include <benchmark/benchmark.h>

#include "db/store/writer.hpp"
#include "tests/support/files.hpp"
#include "ui/console/widgets/trend.hpp"
#include "ui/console/window.hpp"

namespace dewline::console {
namespace {

using testing::Scratch;

double resident_megabytes() {
    double size = 0;
    double resident = 0;
    std::ifstream("/proc/self/statm") >> size >> resident;
    return resident * static_cast<double>(sysconf(_SC_PAGESIZE)) / 1e6;
}

void record_a_day(const std::filesystem::path& path) {
    const Rig rig = testing::acrc_rig();
    Writer writer(rig, {path});
    const std::size_t width = rig.recorded + rig.measured.size();
    Frame frame{.values = std::vector<float>(width), .statuses = std::vector<Status>(width)};
    std::minstd_rand random(1);
    std::normal_distribution<float> noise(0, 0.1F);
    for (frame.scan = 1; frame.scan <= 864'000; ++frame.scan) {
        frame.microseconds = static_cast<std::int64_t>(frame.scan) * 100'000;
        for (std::size_t i = 0; i < 24; ++i)
            frame.values[i] =
                300 + std::sin(static_cast<float>(frame.scan * (i + 1)) / 1e5F) + noise(random);
        writer.add(frame);
        if (frame.scan % 36'000 == 0) writer.commit();
    }
}

void end_service(Window& window) {
    window.session()->command("quit");
    static_cast<void>(QTest::qWaitFor([&] { return !window.session()->staleness().isEmpty(); }));
}

/// Each frame is a step of a drag and a whole repaint, with the service answering meanwhile.
void pan_eight_traces_over_a_day(benchmark::State& state) {
    const Scratch scratch;
    record_a_day(scratch / "day.db");
    Window window;
    window.resize(1920, 1080);
    window.show();
    window.open({.database = QString::fromStdString(scratch / "day.db")});
    if (!QTest::qWaitFor([&] { return window.pages() != nullptr && window.session()->time() > 0; },
                         60'000))
        std::abort();
    window.pages()->setCurrentIndex(1);
    auto* trend = &dynamic_cast<Trend&>(*window.findChild<QWidget*>("trend"));
    trend->show_signals({"T_wall_0", "T_wall_60", "T_wall_120", "T_wall_180", "P_test_in_a",
                         "P_test_in_b", "Q_variac", "m_coriolis"});
    const auto span = static_cast<double>(3600 * state.range());
    trend->show_times(0, span);
    if (!QTest::qWaitFor([&] { return trend->graph()->dataCount() > 1000; }, 60'000)) std::abort();
    for (int frame = 0; state.KeepRunning(); ++frame) {
        const double from = span * std::abs(frame % 200 - 100) / 150;
        trend->axisRect()->axis(QCPAxis::atBottom)->setRange(from, from + span);
        QCoreApplication::processEvents();
        QCoreApplication::processEvents();
    }
    state.counters["frames"] = {static_cast<double>(state.iterations()),
                                benchmark::Counter::kIsRate};
    end_service(window);
}
BENCHMARK(pan_eight_traces_over_a_day)
    ->ArgName("hours_shown")
    ->Arg(24)
    ->Arg(2)
    ->Iterations(400)
    ->UseRealTime()
    ->Unit(benchmark::kMillisecond);

/// The demo's matrix and then an idle rig, for two days of rig time, turning the pages all the
/// while.
void memory_over_two_days(benchmark::State& state) {
    const Scratch scratch;
    Window window;
    window.show();
    Target target = Target::demo();
    target.database = QString::fromStdString(scratch / "run.db");
    target.options = {"--speed", "max"};
    window.open(target);
    const auto watch_until = [&](double hours) {
        while (window.pages() == nullptr || window.session()->time() < 3600 * hours) {
            QTest::qWait(300);
            if (window.pages() != nullptr)
                window.pages()->setCurrentIndex((window.pages()->currentIndex() + 1) %
                                                window.pages()->count());
        }
        return resident_megabytes();
    };
    while (state.KeepRunning()) {
        const double early = watch_until(12);
        state.counters = {{"MB_at_12_h", early}, {"48_h_over_12_h", watch_until(48) / early}};
    }
    end_service(window);
}
BENCHMARK(memory_over_two_days)->Iterations(1)->UseRealTime()->Unit(benchmark::kSecond);

}  // namespace
}  // namespace dewline::console

int main(int argc, char** argv) {
    const QTemporaryDir settings;
    QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, settings.path());
    if (qEnvironmentVariableIsEmpty("QT_QPA_PLATFORM")) qputenv("QT_QPA_PLATFORM", "offscreen");
    benchmark::Initialize(&argc, argv);
    const QApplication application(argc, argv);
    benchmark::RunSpecifiedBenchmarks();
}
