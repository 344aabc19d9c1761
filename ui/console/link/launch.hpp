#pragma once

#include <QStringList>
#include <QUrl>
#include <functional>

class QObject;

namespace dewline::console {

/// What the operator has asked to see: a rig to run, a database to look at, or a running service.
struct Target {
    QString rig;
    QString database;
    QString matrix;
    QString url;
    /// Further options of `dewline run`.
    QStringList options;
    /// Arm the rig and start the matrix, if the rig is simulated.
    bool start = false;

    [[nodiscard]] QString describe() const;

    /// The shipped rig and its matrix, accelerated, in a new database.
    static Target demo();
};

/// A new name for a database, among the user's documents.
QString fresh_database(const QString& rig);

/// Starts the service for a target, apart from the console, so that it outlives one that crashes.
/// `done` gets its address, or else what it said as it failed.
void launch(const Target& target, QObject* context,
            const std::function<void(const QUrl&, const QString& error)>& done);

/// Newest first.
QList<Target> recent_targets();
void remember(const Target& target);

}  // namespace dewline::console
