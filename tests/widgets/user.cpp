#include "tests/widgets/user.hpp"

#include <QAbstractItemView>
#include <QApplication>
#include <QComboBox>
#include <QLabel>
#include <QLineEdit>
#include <QMessageBox>
#include <QMimeData>
#include <QPushButton>
#include <QTabWidget>
#include <QTimer>

#include "widgets/common/jobs.hpp"
#include "widgets/common/text.hpp"
#include "widgets/common/theme.hpp"
#include "widgets/map/map_view.hpp"

namespace cairn::test {
namespace {

constexpr int kControlPatience = 60'000;  // milliseconds; generous, for a loaded machine
constexpr int kJobPatience = 600'000;

QWidget* shown(const QWidget& window, const QString& name) {
    const auto all = window.findChildren<QWidget*>(name);
    const auto found = std::ranges::find_if(all, &QWidget::isVisible);
    return found == all.end() ? nullptr : *found;
}

void typeInto(QWidget& field, const QString& text) {
    field.setFocus();
    QTest::keyClick(&field, Qt::Key_A, Qt::ControlModifier);
    QTest::keyClick(&field, Qt::Key_Delete);
    // In one stroke: letter by letter, a file dialog would select each folder on the way.
    QTest::sendKeyEvent(QTest::Click, &field, Qt::Key_unknown, text, Qt::NoModifier);
    QTest::keyClick(&field, Qt::Key_Return);
}

QPoint pixelOf(const ui::MapView& map, const Vec2& place) {
    QCoreApplication::processEvents();  // a panel that has just come or gone resizes the map
    const QPoint pixel = map.transform().toScreen(place).toPoint();
    if (!map.isVisible() || !map.rect().contains(pixel)) throw std::runtime_error("the place is not on show");
    return pixel;
}

}  // namespace

User::User(ui::Shell& shell) : shell_(shell) {
    QObject::connect(&shell.jobs(), &ui::JobRunner::failed, &listener_,
                     [this](const QString&, const QString& error) { errors_.append(error); });
}

QWidget& User::visible(const QString& name) const {
    if (!QTest::qWaitFor([&] { return shown(*shell_.widget(), name) != nullptr; }, kControlPatience)) {
        throw std::runtime_error((name + " is not on show. " + errors_.join(' ')).toStdString());
    }
    return *shown(*shell_.widget(), name);
}

QWidget& User::usable(const QString& name) const {
    QWidget& widget = visible(name);
    if (!QTest::qWaitFor([&] { return widget.isEnabled(); }, kControlPatience)) {
        throw std::runtime_error((name + " is disabled. " + errors_.join(' ')).toStdString());
    }
    return widget;
}

QString User::textOf(const QString& name) const {
    const auto* label = qobject_cast<QLabel*>(shown(*shell_.widget(), name));
    return label ? label->text() : QString();
}

void User::click(const QString& name) const {
    QWidget& widget = usable(name);
    // A check box is wider than the part of it that takes clicks.
    QTest::mouseClick(&widget, Qt::LeftButton, {}, {std::min(widget.width() / 2, 12), widget.height() / 2});
}

void User::type(const QString& name, const QString& text) const {
    typeInto(usable(name), text);
}

void User::choose(const QString& name, const QString& text) const {
    QWidget& widget = usable(name);
    if (auto* tabs = qobject_cast<QTabWidget*>(&widget)) {
        for (int tab = 0; tab < tabs->count(); ++tab) {
            if (!tabs->tabText(tab).startsWith(text)) continue;
            return QTest::mouseClick(tabs->tabBar(), Qt::LeftButton, {}, tabs->tabBar()->tabRect(tab).center());
        }
    } else if (auto* list = qobject_cast<QComboBox*>(&widget)) {
        const int wanted = list->findText(text, Qt::MatchStartsWith);
        if (wanted >= 0) {
            list->showPopup();
            list->view()->setCurrentIndex(list->model()->index(wanted, 0));
            return QTest::keyClick(list->view(), Qt::Key_Return);
        }
    }
    throw std::runtime_error((name + " does not offer " + text).toStdString());
}

void User::press(Qt::Key key, Qt::KeyboardModifiers modifiers) const {
    QWidget* window = shell_.widget();
    // With no window manager, nothing else gives the keys back to the window after a dialog.
    window->activateWindow();
    waitUntil("the window has the keys", [window] { return window->isActiveWindow(); });
    QTest::keyClick(window->focusWidget() ? window->focusWidget() : window, key, modifiers);
}

void User::clickMap(const Vec2& place) const {
    shell_.map().setFocus();
    QTest::mouseClick(&shell_.map(), Qt::LeftButton, {}, pixelOf(shell_.map(), place));
}

void User::dragMap(const Vec2& from, const Vec2& to) const {
    ui::MapView& map = shell_.map();
    const QPoint start = pixelOf(map, from);
    const QPoint end = pixelOf(map, to);
    map.setFocus();
    QTest::mousePress(&map, Qt::LeftButton, {}, start);
    QTest::mouseMove(&map, (start + end) / 2);
    QTest::mouseMove(&map, end);
    QTest::mouseRelease(&map, Qt::LeftButton, {}, end);
}

void User::drop(const std::vector<std::filesystem::path>& files) const {
    QList<QUrl> urls;
    for (const auto& file : files) urls.append(QUrl::fromLocalFile(ui::toQt(file)));
    QMimeData data;
    data.setUrls(urls);
    QWidget* window = shell_.widget();
    QDragEnterEvent enter(window->rect().center(), Qt::CopyAction, &data, Qt::LeftButton, {});
    QApplication::sendEvent(window, &enter);
    QDropEvent release(window->rect().center(), Qt::CopyAction, &data, Qt::LeftButton, {});
    QApplication::sendEvent(window, &release);
}

void User::answer(const std::function<void()>& act, const std::function<void(QWidget& dialog)>& reply) const {
    std::optional<bool> taken;
    QTimer watch;
    QObject::connect(&watch, &QTimer::timeout, [&] {
        const QPointer dialog = QApplication::activeModalWidget();
        if (!dialog) return;
        watch.stop();
        QTimer dismiss;  // a complaint of the dialog's own would wait for ever
        QObject::connect(&dismiss, &QTimer::timeout, [&dialog] {
            auto* complaint = qobject_cast<QMessageBox*>(QApplication::activeModalWidget());
            if (!complaint || complaint == dialog) return;
            qWarning() << complaint->text();
            complaint->reject();
        });
        dismiss.start(200);
        reply(*dialog);
        taken = !dialog || !dialog->isVisible();
        if (!*taken) dialog->close();
    });
    watch.start(20);
    act();
    waitUntil("a dialog opens", [&] { return taken.has_value(); });
    if (!*taken) throw std::runtime_error("the dialog did not take the answer");
}

void User::pickIn(QWidget& fileDialog, const std::vector<std::filesystem::path>& files) {
    QStringList paths;
    for (const auto& file : files) paths.append(files.size() > 1 ? '"' + ui::toQt(file) + '"' : ui::toQt(file));
    if (auto* field = fileDialog.findChild<QLineEdit*>("fileNameEdit")) {
        // Only with the focus does a typed name replace the files that are selected in the list.
        fileDialog.activateWindow();
        field->setFocus();
        if (!QTest::qWaitFor([field] { return field->hasFocus(); }, kControlPatience)) return;
        field->setCompleter(nullptr);
        typeInto(*field, paths.join(' '));
    }
}

void User::clickAndPick(const QString& name, const std::vector<std::filesystem::path>& files) const {
    answer([&] { click(name); }, [&](QWidget& dialog) { pickIn(dialog, files); });
}

void User::clickAndConfirm(const QString& name, bool goAhead) const {
    answer([&] { click(name); },
           [goAhead](QWidget& dialog) {
               if (auto* button = dialog.findChild<QPushButton*>("goAhead")) {
                   goAhead ? QTest::mouseClick(button, Qt::LeftButton) : QTest::keyClick(&dialog, Qt::Key_Escape);
               }
           });
}

void User::waitUntil(const std::string& what, const std::function<bool()>& condition) const {
    if (!QTest::qWaitFor(condition, 3 * kControlPatience)) {
        throw std::runtime_error("waited in vain until " + what + ". " + errors_.join(' ').toStdString());
    }
}

QString User::takeErrors() {
    if (!QTest::qWaitFor([this] { return !shell_.jobs().busy(); }, kJobPatience)) errors_.append("A job never ended.");
    return std::exchange(errors_, {}).join(' ');
}

void User::waitForJobs() {
    if (const QString errors = takeErrors(); !errors.isEmpty()) throw std::runtime_error(errors.toStdString());
}

void User::screenshot(const QString& name) const {
    const QString folder = qEnvironmentVariable("CAIRN_SCREENSHOTS");
    if (folder.isEmpty()) return;
    for (const auto& [appearance, suffix] :
         {std::pair(ui::Appearance::Dark, "dark"), std::pair(ui::Appearance::Light, "light")}) {
        ui::applyTheme(appearance);
        QTest::qWait(300);
        waitUntil("the map has loaded", [this] { return !shell_.map().isVisible() || !shell_.map().loading(); });
        shell_.widget()->grab().save(QString("%1/%2-%3.png").arg(folder, name, suffix));
    }
}

}  // namespace cairn::test
