#pragma once

#include <QWidget>

#include "ui/console/link/session.hpp"

namespace dewline::console {

/// The rig's SVG, with each "{name}" in its text replaced by that signal's live value, and the
/// light theme's colours by the present one's.
class Schematic : public QWidget {
public:
    explicit Schematic(Session& session);

    /// The drawing as it is now, or empty.
    [[nodiscard]] QString filled() const;

protected:
    void paintEvent(QPaintEvent* event) override;

private:
    Session* session_;
};

}  // namespace dewline::console
