#include "tests/widgets/studio.hpp"

#include <QAbstractItemModelTester>
#include <QLineEdit>
#include <QMenu>

#include "engine/sim/simulation.hpp"
#include "widgets/common/text.hpp"
#include "widgets/map/map_view.hpp"
#include "widgets/shell/notices.hpp"

namespace cairn::test {

using ui::toQt;

Studio::Studio() {
    window.resize(1366, 700);  // what a screen of 768 rows leaves beside a title bar and a task bar
    window.show();
    window.activateWindow();
    if (!QTest::qWaitForWindowActive(&window, 60'000)) throw std::runtime_error("the window did not come up");
    for (QTreeView* table : window.findChildren<QTreeView*>()) new QAbstractItemModelTester(table->model(), table);
}

ui::MonitorWorkspace& Studio::monitor() const {
    return static_cast<ui::MonitorWorkspace&>(*window.workspace(ui::Page::Monitor));
}

ui::ReviewWorkspace& Studio::review() const {
    return static_cast<ui::ReviewWorkspace&>(*window.workspace(ui::Page::Review));
}

const ui::StatusBanner::Content& Studio::banner() const {
    return user.find<ui::StatusBanner>(window.page() == ui::Page::Monitor ? "monitorBanner" : "reviewBanner").content();
}

QString Studio::figure(const QString& name) const {
    const auto& figures = banner().figures;
    const auto found = std::ranges::find(figures, name, &ui::StatusBanner::Figure::name);
    return found == figures.end() ? QString() : found->value;
}

std::string Studio::notices() {
    return window.notices().log().join('\n').toStdString();
}

QString Studio::row(const QString& table, int number) const {
    const auto& view = user.find<QTreeView>(table);
    QStringList cells;
    for (int column = 0; column < view.model()->columnCount(); ++column) {
        if (!view.isColumnHidden(column)) cells << view.model()->index(number, column).data().toString();
    }
    return cells.join('|');
}

void Studio::open(const std::vector<std::filesystem::path>& files) {
    user.drop(files);
    QCoreApplication::processEvents();
    user.waitForJobs();
    if (window.page() == ui::Page::Review) review().playback().step(-1e9);
}

void Studio::clickRow(const QString& table, int number) const {
    auto& view = user.find<QTreeView>(table);
    const QModelIndex index = view.model()->index(number, 0);
    view.scrollTo(index);
    QTest::mouseClick(view.viewport(), Qt::LeftButton, {}, view.visualRect(index).topLeft() + QPoint(9, 10));
}

QImage Studio::mapPicture() {
    user.waitUntil("the map has loaded", [&] {
        window.map().grab();
        return !window.map().loading();
    });
    return window.map().grab().toImage();
}

void Studio::waitForBanner(const QString& headline) const {
    user.waitUntil("the banner says " + headline.toStdString(), [&] { return banner().headline == headline; });
}

void Studio::connectTo(const QString& address, const QString& token) const {
    user.find<QLineEdit>("token").setText(token);
    user.type("address", address);
}

void Studio::setPose(const Pose2& pose) {
    user.click("setPose");
    user.dragMap(pose.position(), pose * Vec2(40.0 * window.map().transform().metresPerPixel, 0.0));
    user.waitUntil("the vehicle answers", [&] { return !user.textOf("answer").startsWith("Sent"); });
}

void Studio::exportAs(Qt::Key choice, const std::filesystem::path& file) {
    QMenu* menu = user.find<QPushButton>("export").menu();
    const auto choose = [&] {
        menu->popup(window.mapToGlobal(QPoint(200, 140)));
        QTest::keyClick(menu, choice);
    };
    user.answer(choose, [&](QWidget& dialog) { User::pickIn(dialog, {file}); });
    user.waitForJobs();
}

OnboardProcess::OnboardProcess(const std::filesystem::path& site, const std::filesystem::path& drive,
                               const std::filesystem::path& run, const QStringList& flags) {
    QStringList arguments{"onboard", toQt(site), "--log", toQt(drive / "log.mcap"), "--stay", "-o", toQt(run)};
    if (!flags.contains("--vehicle")) arguments << "--vehicle" << toQt(drive / "vehicle.yaml");
    if (!flags.contains("--listen"))
        arguments << "--listen"
                  << "127.0.0.1:0";
    process_.setProcessChannelMode(QProcess::ForwardedErrorChannel);
    process_.start(toQt(cairnProgram()), arguments + flags);
    while (!process_.canReadLine()) {
        if (!process_.waitForReadyRead(180'000)) throw std::runtime_error("cairn onboard did not listen");
    }
    url_ = QString::fromUtf8(process_.readLine()).trimmed().section(' ', -1);
}

OnboardProcess::~OnboardProcess() {
    process_.terminate();
    if (!process_.waitForFinished(60'000)) process_.kill();
}

Pose2 simulateDrive(const std::filesystem::path& site, const std::filesystem::path& folder, double length) {
    SimulationOptions options{site, folder, std::nullopt, {}};
    options.drive.length = length;
    options.drive.gnss = false;
    options.drive.mishaps = false;
    return simulate(options, {}).start;
}

}  // namespace cairn::test
