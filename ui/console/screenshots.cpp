#include "ui/console/screenshots.hpp"

#include <QDir>
#include <QEventLoop>
#include <QTabWidget>
#include <QTimer>

namespace dewline::console {
namespace {

void pause(int milliseconds) {
    QEventLoop loop;
    QTimer::singleShot(milliseconds, &loop, &QEventLoop::quit);
    loop.exec();
}

class Photographer {
public:
    Photographer(Window& window, const QString& folder) : window_(&window), folder_(folder) {}

    /// Gives up on a failure, on a lost service, and after so many seconds.
    bool wait_for(const std::function<bool()>& done, int seconds = 900) {
        for (int waited = 0; waited < 20 * seconds && window_->failure().isEmpty(); ++waited) {
            if (done()) return true;
            if (window_->pages() != nullptr && window_->session()->staleness().startsWith("NO"))
                break;
            pause(50);
        }
        return false;
    }

    /// The page on show, or with no name every page.
    void shoot(const QString& name = {}) {
        for (const auto& [size, shade] :
             {std::pair{QSize(1366, 768), Shade::light}, {QSize(1920, 1080), Shade::dark}}) {
            window_->resize(size);
            window_->set_shade(shade);
            const int pages = name.isEmpty() ? window_->pages()->count() : 1;
            for (int page = 0; page < pages; ++page) {
                if (name.isEmpty()) window_->pages()->setCurrentIndex(page);
                pause(800);
                const QString view =
                    name.isEmpty() ? window_->pages()->tabText(page).remove('&').toLower() : name;
                saved_ = window_->grab().save(
                             folder_.filePath(QString("%1-%2.png").arg(view).arg(size.width()))) &&
                         saved_;
            }
        }
    }

    void run_part_way(Session& session) {
        const auto matrix = [&](const char* key) {
            return session.state()["matrix"][QLatin1String(key)];
        };
        const auto over = [&] {
            return matrix("activity") == "finished" || session.state()["state"] == "tripped";
        };
        session.command("speed", {{"value", 5000}});
        wait_for(
            [&] { return over() || 5 * matrix("recorded").toInt() > 3 * matrix("rows").toInt(); });
        session.command("speed", {{"value", 100}});
        wait_for([&] {
            return over() || matrix("in_row").toDouble() > 1.5 * session.rig()["window"].toDouble();
        });
        session.command("speed", {{"value", 1}});
    }

    /// A fault trips only a rig that is running, and a short matrix has finished by now. One that
    /// no interlock sees is followed by an emergency stop.
    void trip(Session& session) {
        const auto tripped = [&] { return session.state()["state"] == "tripped"; };
        if (session.state()["matrix"]["activity"] == "finished" && !tripped())
            session.command("arm");
        session.command("fault", {{"name", strings(session.rig()["faults"]).value(0)}});
        session.command("speed", {{"value", 20}});
        if (wait_for(tripped, 15)) return;
        session.command("stop");
        wait_for(tripped, 5);
    }

    [[nodiscard]] bool saved() const { return saved_; }

private:
    Window* window_;
    QDir folder_;
    bool saved_ = true;
};

}  // namespace

QString take_screenshots(Window& window, Target target, const QString& folder) {
    if (!QDir().mkpath(folder)) return "cannot make the folder " + folder;
    Photographer photographer(window, folder);
    photographer.shoot("start");
    target.start = true;
    target.options << "--seed" << "1";  // The service refuses this for a real rig.
    window.open(target);
    if (!photographer.wait_for([&] { return window.pages() != nullptr; })) return window.failure();

    Session& session = *window.session();
    photographer.run_part_way(session);
    const QString failure = window.failure();
    photographer.shoot();
    window.pages()->setCurrentIndex(0);
    photographer.trip(session);
    photographer.shoot("tripped");
    session.command("quit");
    photographer.wait_for([&] { return session.staleness().startsWith("NO"); });
    photographer.shoot("disconnected");
    return photographer.saved() ? failure : "cannot write in " + folder;
}

}  // namespace dewline::console
