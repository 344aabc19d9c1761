#pragma once

#include <QMainWindow>
#include <functional>

#include "ui/console/pages/pages.hpp"
#include "ui/console/widgets/theme.hpp"

class QLabel;
class QTabWidget;

namespace dewline::console {

/// The console: the start page until something is opened, and then the banner over the pages.
class Window : public QMainWindow {
public:
    Window();
    ~Window() override;

    void open(const Target& target);
    void set_shade(Shade shade);
    void set_units(UnitSystem units);

    /// Null on the start page.
    [[nodiscard]] Session* session() const { return session_; }
    [[nodiscard]] QTabWidget* pages() const { return pages_; }
    /// What last went wrong, or empty.
    [[nodiscard]] QString failure() const;

protected:
    void closeEvent(QCloseEvent* event) override;

private:
    void add_menus();
    void attach(const QUrl& url, const Target& target);
    void rebuild();
    QWidget* make_workspace();
    QWidget* make_footer();
    void say(const QString& message, bool failure);

    /// Lets go of the service, after asking what to do with a rig that is running.
    void leave(const std::function<void()>& then);
    void end_service(const std::function<void()>& then);
    void detach();

    Session* session_ = nullptr;
    QTabWidget* pages_ = nullptr;
    QLabel* message_ = nullptr;
    Desk desk_;
    UnitSystem units_;
    bool own_service_ = false;
    bool opening_ = false;
};

}  // namespace dewline::console
