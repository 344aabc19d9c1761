#include "ui/console/link/launch.hpp"

#include <QCoreApplication>
#include <QDateTime>
#include <QDir>
#include <QProcess>
#include <QRegularExpression>
#include <QSettings>
#include <QStandardPaths>
#include <QTemporaryFile>
#include <QTimer>

namespace dewline::console {
namespace {

constexpr qsizetype most_recent = 8;

QString beside_console(const QString& relative) {
    return QDir::cleanPath(QCoreApplication::applicationDirPath() + "/" + relative);
}

QStringList arguments_for(const Target& target) {
    // Absolute paths cannot be taken for options.
    const auto path = [](const QString& name) { return QFileInfo(name).absoluteFilePath(); };
    if (target.rig.isEmpty()) return {"view", path(target.database), "--listen", "127.0.0.1:0"};
    QStringList arguments{"run", path(target.rig), "--db", path(target.database)};
    if (!target.matrix.isEmpty()) arguments << "--matrix" << path(target.matrix);
    return arguments + target.options;
}

}  // namespace

QString Target::describe() const {
    if (!url.isEmpty()) return "Service at " + url;
    if (rig.isEmpty()) return "Database " + database;
    return "Rig " + QFileInfo(rig).fileName() + ", recording in " + database;
}

Target Target::demo() {
    const QString installed = beside_console("../share/dewline/rigs");
    const QString rigs = QFileInfo::exists(installed) ? installed : beside_console("../../rigs");
    return {rigs + "/acrc.toml",       fresh_database("demo"),
            rigs + "/acrc-matrix.csv", "",
            {"--speed", "100"},        true};
}

QString fresh_database(const QString& rig) {
    const QString folder =
        QStandardPaths::writableLocation(QStandardPaths::DocumentsLocation) + "/Dewline";
    return QString("%1/%2-%3.db")
        .arg(folder, QFileInfo(rig).completeBaseName(),
             QDateTime::currentDateTime().toString("yyyy-MM-dd-HHmmss"));
}

void launch(const Target& target, QObject* context,
            const std::function<void(const QUrl&, const QString& error)>& done) {
    if (!target.url.isEmpty()) {
        const QUrl url(target.url.contains("://") ? target.url : "http://" + target.url);
        done(url, url.isValid() && url.port() > 0
                      ? ""
                      : "Give an address with its port, such as 127.0.0.1:8750");
        return;
    }
    if (!target.rig.isEmpty()) QDir().mkpath(QFileInfo(target.database).absolutePath());
    auto* timer = new QTimer(context);
    // The service goes on writing to the file after its name is gone. All that it says is also
    // among the database's events.
    auto* log = new QTemporaryFile(timer);
    QProcess service;
    service.setProgram(beside_console("../bin/dewline"));
    service.setArguments(arguments_for(target));
    service.setStandardInputFile(QProcess::nullDevice());
    service.setStandardOutputFile(QProcess::nullDevice());
    service.setStandardErrorFile(log->open() ? log->fileName() : "", QIODevice::Append);
    qint64 id = 0;
    if (!log->isOpen() || !service.startDetached(&id)) {
        delete timer;
        done({}, "Cannot start " + service.program());
        return;
    }
    QObject::connect(timer, &QTimer::timeout, context, [timer, log, id, done] {
        QFile status(QString("/proc/%1/stat").arg(id));
        const bool ended = !status.open(QFile::ReadOnly) || status.readAll().contains(") Z ");
        log->seek(0);
        const QString said = QString::fromUtf8(log->readAll()).trimmed();
        const QRegularExpressionMatch address =
            QRegularExpression("Listening on (http://\\S+:\\d+)").match(said);
        if (!ended && !address.hasMatch()) return;
        timer->stop();
        timer->deleteLater();
        const QString failure = said.isEmpty() ? "The service ended without a word" : said;
        done(QUrl(address.captured(1).replace("//0.0.0.0:", "//127.0.0.1:")), ended ? failure : "");
    });
    timer->start(50);
}

QList<Target> recent_targets() {
    QList<Target> targets;
    for (const QVariant& entry : QSettings().value("recent").toList()) {
        const QStringList parts = entry.toStringList();
        if (parts.size() >= 4)
            targets.append({parts[0], parts[1], parts[2], parts[3], parts.mid(4)});
    }
    return targets;
}

void remember(const Target& target) {
    const auto path = [](const QString& name) {
        return name.isEmpty() ? name : QFileInfo(name).absoluteFilePath();
    };
    const QVariant entry =
        QStringList{path(target.rig), path(target.database), path(target.matrix), target.url} +
        target.options;
    QSettings settings;
    QVariantList entries = settings.value("recent").toList();
    entries.removeAll(entry);
    entries.prepend(entry);
    settings.setValue("recent", entries.mid(0, most_recent));
}

}  // namespace dewline::console
