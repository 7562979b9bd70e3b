#pragma once

#include <QTest>
#include <QWidget>
#include <filesystem>
#include <functional>
#include <stdexcept>

#include "engine/geo/pose.hpp"
#include "widgets/common/workspace.hpp"

namespace cairn::test {

/// Works the window with mouse and keys. Controls are found by object name, and must be on show and enabled.
/// What cannot be done throws, with the errors of the window's jobs: wrap a test's steps in VERIFY_DONE.
class User {
public:
    explicit User(ui::Shell& shell);

    ui::Shell& shell() const { return shell_; }

    template <typename Widget = QWidget>
    Widget& find(const QString& name) const {
        auto* widget = dynamic_cast<Widget*>(&visible(name));
        if (!widget) throw std::runtime_error(name.toStdString() + " is another kind of widget");
        return *widget;
    }
    /// Of a label; empty while it is hidden.
    QString textOf(const QString& name) const;

    void click(const QString& name) const;
    /// Replaces the text of a field, spin box or editable list, and presses Enter.
    void type(const QString& name, const QString& text) const;
    /// Picks from a drop-down list, or among tabs, the entry that begins with `text`.
    void choose(const QString& name, const QString& text) const;
    /// To whatever has the focus in the window, or to its shortcuts.
    void press(Qt::Key key, Qt::KeyboardModifiers modifiers = {}) const;
    void clickMap(const Vec2& place) const;
    void dragMap(const Vec2& from, const Vec2& to) const;
    void drop(const std::vector<std::filesystem::path>& files) const;

    /// Does `act`, and lets `reply` close the modal dialog that opens, at once or later.
    void answer(const std::function<void()>& act, const std::function<void(QWidget& dialog)>& reply) const;
    static void pickIn(QWidget& fileDialog, const std::vector<std::filesystem::path>& files);
    /// These click a button and answer the dialog that it opens.
    void clickAndPick(const QString& name, const std::vector<std::filesystem::path>& files) const;
    void clickAndConfirm(const QString& name, bool goAhead = true) const;

    void waitUntil(const std::string& what, const std::function<bool()>& condition) const;
    /// Throws if a job has failed since the last call.
    void waitForJobs();
    /// Waits for the jobs, and returns their errors.
    QString takeErrors();

    /// Saves the window in both themes, if CAIRN_SCREENSHOTS names a folder.
    void screenshot(const QString& name) const;

private:
    QWidget& visible(const QString& name) const;
    QWidget& usable(const QString& name) const;

    ui::Shell& shell_;
    QStringList errors_;
    QObject listener_;
};

}  // namespace cairn::test

#define VERIFY_DONE(...)                        \
    do {                                        \
        try {                                   \
            __VA_ARGS__;                        \
        } catch (const std::exception& fault) { \
            QFAIL(fault.what());                \
        }                                       \
    } while (false)
