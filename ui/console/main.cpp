#include <QApplication>
#include <QCommandLineParser>
#include <QSettings>
#include <QSslConfiguration>
#include <QTemporaryDir>
#include <cstdio>

#include "ui/console/screenshots.hpp"

namespace {

using namespace dewline::console;

int complain(const QString& message, int status) {
    static_cast<void>(
        std::fputs(("dewline-console: " + message + "\n").toUtf8().constData(), stderr));
    return status;
}

void describe_options(QCommandLineParser& parser) {
    parser.setApplicationDescription("The operator's console for a Dewline rig.");
    parser.addHelpOption();
    parser.addVersionOption();
    parser.addPositionalArgument("FILE", "A rig file (.toml) to run, or a database to look at.",
                                 "[FILE]");
    parser.addOptions(
        {{"db", "The database to record in.", "F"},
         {"matrix", "The test matrix.", "M"},
         {"connect", "A service that is running: HOST:PORT, or https://HOST:PORT.", "ADDRESS"},
         {"token-file", "For a service of another user or machine.", "F"},
         {"ca-file", "The certificate to trust.", "F"},
         {"replay", "Play this log in place of the rig's devices.", "LOG"},
         {"listen", "Where the service is to listen.", "ADDR:PORT"},
         {"speed", "For a simulated rig: times real time.", "N"},
         {"seed", "For a simulated rig.", "N"},
         {"start", "For a simulated rig: arm it and start the matrix."},
         {"screenshots", "Run a simulated matrix part-way, save each view, and exit.", "DIR"}});
}

Target target_of(const QCommandLineParser& parser) {
    Target target{.database = parser.value("db"),
                  .matrix = parser.value("matrix"),
                  .url = parser.value("connect"),
                  .start = parser.isSet("start")};
    const QString file = parser.positionalArguments().value(0);
    if (!file.isEmpty())
        (file.endsWith(".toml", Qt::CaseInsensitive) ? target.rig : target.database) = file;
    for (const QString option : {"listen", "speed", "seed", "replay"}) {
        if (parser.isSet(option)) target.options << "--" + option << parser.value(option);
    }
    return target;
}

int save_screenshots(Target target, const QString& folder) {
    if (target.rig.isEmpty() || target.matrix.isEmpty())
        return complain("--screenshots needs a rig file and --matrix", 2);
    const QTemporaryDir scratch;
    QSettings::setPath(QSettings::NativeFormat, QSettings::UserScope, scratch.path());
    if (target.database.isEmpty()) target.database = scratch.filePath("run.db");
    Window window;
    window.show();
    const QString failure = take_screenshots(window, target, folder);
    return failure.isEmpty() ? 0 : complain(failure, 1);
}

}  // namespace

int main(int argc, char** argv) {
    QStringList arguments;
    for (int i = 0; i < argc; ++i) arguments << QString::fromLocal8Bit(argv[i]);
    QCommandLineParser parser;
    describe_options(parser);
    if (!parser.parse(arguments)) return complain(parser.errorText(), 2);
    const bool unattended =
        parser.isSet("screenshots") || parser.isSet("help") || parser.isSet("version");
    if (unattended && qEnvironmentVariableIsEmpty("QT_QPA_PLATFORM"))
        qputenv("QT_QPA_PLATFORM", "offscreen");
    if ((qgetenv("DISPLAY") + qgetenv("WAYLAND_DISPLAY") + qgetenv("QT_QPA_PLATFORM")).isEmpty()) {
        return complain("there is no display: in a terminal, use dewline run", 2);
    }
    if (unattended) {
        qInstallMessageHandler(
            [](QtMsgType type, const QMessageLogContext& /*where*/, const QString& message) {
                // The offscreen platform remarks on all that it lacks.
                if (type != QtWarningMsg) complain(message, 0);
            });
    }
    const QApplication application(argc, argv);
    QApplication::setOrganizationName("dewline");
    QApplication::setApplicationName("dewline-console");
    QApplication::setApplicationVersion(DEWLINE_VERSION);
    QLocale::setDefault(QLocale::c());
    parser.process(application);
    if (parser.positionalArguments().size() > 1) return complain("give one file", 2);
    if (parser.isSet("token-file"))
        qputenv("DEWLINE_TOKEN_FILE", parser.value("token-file").toLocal8Bit());
    if (parser.isSet("ca-file")) {
        QSslConfiguration tls = QSslConfiguration::defaultConfiguration();
        if (!tls.addCaCertificates(parser.value("ca-file")))
            return complain("--ca-file: there is no PEM certificate in it", 2);
        QSslConfiguration::setDefaultConfiguration(tls);
    }
    Target target = target_of(parser);

    if (parser.isSet("screenshots")) {
        return save_screenshots(target, parser.value("screenshots"));
    }
    Window window;
    window.show();
    if (!target.rig.isEmpty() && target.database.isEmpty())
        target.database = fresh_database(target.rig);
    if (!(target.database + target.url).isEmpty()) window.open(target);
    return QApplication::exec();
}
