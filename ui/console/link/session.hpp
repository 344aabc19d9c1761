#pragma once

#include <QElapsedTimer>
#include <QObject>
#include <QUrl>
#include <functional>

#include "ui/console/link/rig_info.hpp"

class QNetworkAccessManager;
class QNetworkReply;
class QWebSocket;

namespace dewline::console {

/// The console's link to one service, and the latest that it has heard. It reconnects by itself.
class Session : public QObject {
    Q_OBJECT

public:
    /// `error` is empty on success.
    using Answer = std::function<void(const QByteArray& body, const QString& error)>;

    Session(QUrl url, UnitSystem units, QObject* parent);
    ~Session() override;

    [[nodiscard]] const QUrl& url() const { return url_; }
    [[nodiscard]] const RigInfo& rig() const { return rig_; }
    [[nodiscard]] const QJsonObject& state() const { return state_; }
    [[nodiscard]] const QList<QJsonObject>& points() const { return points_; }
    [[nodiscard]] const QList<QJsonObject>& rows() const { return rows_; }
    /// The rig's SVG, or empty.
    [[nodiscard]] const QString& schematic() const { return schematic_; }
    /// The latest thousand.
    [[nodiscard]] const QList<QJsonObject>& events() const { return events_; }

    [[nodiscard]] QJsonObject reading(const QString& name) const {
        return state_["signals"][name].toObject();
    }
    [[nodiscard]] double value(const QString& name) const { return number(reading(name)["value"]); }
    [[nodiscard]] double time() const { return state_["t"].toDouble(); }

    /// Why the state cannot be trusted, or empty if it is live.
    [[nodiscard]] QString staleness() const;

    [[nodiscard]] UnitSystem units() const { return units_; }
    void set_units(UnitSystem units);

    /// The answer is dropped if `context` is gone by then.
    void get(const QString& path, QObject* context, const Answer& answer);
    void post(const QString& path, const QJsonObject& body, QObject* context, const Answer& answer);
    /// A refusal is announced as a failure.
    void command(const QString& name, const QJsonObject& arguments = {},
                 const std::function<void()>& then = {});

Q_SIGNALS:
    /// The rig or its units have changed, so whatever was built from it is out of date.
    void rig_changed();
    /// It comes a few times a second, with or without news.
    void ticked();
    void records_changed();
    void failed(const QString& message);
    void succeeded(const QString& message);

private:
    void await(QNetworkReply* reply, QObject* context, const Answer& answer);
    void hear(const QString& message);
    void keep_up();
    void fetch_rig();
    void fetch_records();

    QUrl url_;
    UnitSystem units_;
    QNetworkAccessManager* queries_;
    /// Commands have connections of their own, so that a stop never queues behind a query.
    QNetworkAccessManager* commands_;
    QNetworkAccessManager* stops_;
    QWebSocket* stream_;
    RigInfo rig_;
    QString schematic_;
    QJsonObject state_;
    QList<QJsonObject> points_;
    QList<QJsonObject> rows_;
    QList<QJsonObject> events_;
    double revision_ = -1;
    int fetching_ = 0;
    bool rig_is_current_ = false;
    QElapsedTimer since_news_;
    QElapsedTimer since_dialling_;
};

QJsonValue parse_json(const QByteArray& body);

}  // namespace dewline::console
