#pragma once

#include "ui/console/link/session.hpp"
#include "ui/console/widgets/parts.hpp"

namespace dewline::console {

/// What is always in view: the rig's state, the first-out trip, the alarms, and the stop button.
class Banner : public QWidget {
public:
    explicit Banner(Session& session);

private:
    void refresh();
    void show_state(const QString& state, const QString& headline, const QColor& text,
                    const QColor& background);

    Session* session_;
    QLabel* state_;
    QLabel* headline_;
    QLabel* alarms_;
    QPushButton* acknowledge_;
    QPushButton* reset_;
    QPushButton* arm_;
    QPushButton* disarm_;
};

/// One line on what the matrix is doing.
QString describe_activity(const Session& session);

}  // namespace dewline::console
