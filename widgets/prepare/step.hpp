#pragma once

#include <QBoxLayout>
#include <QWidget>

#include "widgets/common/controls.hpp"
#include "widgets/common/document.hpp"
#include "widgets/common/jobs.hpp"
#include "widgets/common/workspace.hpp"

namespace cairn::ui {

struct StepSummary {
    enum class State { Waiting, Open, Attention, Done };

    State state = State::Open;
    QString text;
};

/// One page of Prepare: a title, a body that scrolls, and its main button, which stays in sight.
class Step : public QWidget {
    Q_OBJECT

public:
    const QString& title() const { return title_; }
    StepSummary summary() const;
    /// What goes under the map, while hasDetails(). The caller takes ownership.
    virtual QWidget* details() const { return nullptr; }
    virtual bool hasDetails() const { return false; }

    /// While a step is current, the map is its own.
    void setCurrent(bool current);
    void setNextTitle(const QString& title);
    /// Brings the controls up to date, and tells the step bar.
    void refresh();

    /// Whether a file that was dropped on the window is for this step.
    virtual bool takes(const std::filesystem::path& /*file*/) const { return false; }
    virtual void openFiles(const std::vector<std::filesystem::path>& /*files*/) {}
    virtual QString unsavedWork() const { return {}; }
    /// Forgets all that belongs to the site.
    virtual void reset() {}

Q_SIGNALS:
    void changed();
    void nextWanted();

protected:
    Step(Shell& shell, const char* name, QString title, const QString& purpose);

    /// What an earlier step must supply first: a few words for the step bar, and a sentence for the page.
    struct Need {
        QString brief;
        QString sentence;
    };

    virtual std::optional<Need> need() const;
    virtual StepSummary progress() const = 0;
    virtual void updateControls() {}
    /// Puts the step's overlays and tool on a map that has none.
    virtual void dressMap() {}
    virtual bool wantsScene() const { return false; }

    std::optional<Need> needEditableSite() const;
    std::optional<Need> needVehicle() const;
    void redressMap();

    QVBoxLayout& body() const { return *body_; }
    QPushButton* addMainButton(const QString& text, const char* name);
    /// A label for say() that stays in sight too, just above the main button.
    QLabel* addVerdict(const char* name);
    Shell& shell() const { return shell_; }
    Document& document() const { return shell_.document(); }
    const std::optional<Site>& site() const { return document().site(); }
    bool isCurrent() const { return current_; }
    bool busy() const { return shell_.jobs().busy(); }

private:
    Shell& shell_;
    QString title_;
    QLabel* need_;
    QWidget* content_;
    QVBoxLayout* body_;
    QVBoxLayout* footer_;
    QWidget* actions_;
    QPushButton* next_;
    bool current_ = false;
};

}  // namespace cairn::ui
