#pragma once

#include <QListWidget>

namespace cairn::ui {

class WelcomePage : public QWidget {
    Q_OBJECT

public:
    /// Each action gets a button, and the first stands out.
    explicit WelcomePage(const QList<QAction*>& actions);

Q_SIGNALS:
    void siteChosen(const QString& path);

protected:
    void showEvent(QShowEvent* event) override;
    void paintEvent(QPaintEvent* event) override;

private:
    QLayout* makeHeading();
    QLayout* makeButtons(const QList<QAction*>& actions);
    QLayout* makeRecentList();

    QListWidget* recent_;
};

}  // namespace cairn::ui
