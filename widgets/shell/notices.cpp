#include "widgets/shell/notices.hpp"

#include <QBoxLayout>
#include <QDialog>
#include <QPlainTextEdit>
#include <QTime>
#include <QTimer>
#include <QToolButton>

#include "widgets/common/controls.hpp"
#include "widgets/common/icons.hpp"
#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

constexpr int kMostShown = 3;
constexpr int kMostLogged = 1000;

bool isInformation(const QWidget* notice) {
    return notice->property("notice") == "info";
}

}  // namespace

Notices::Notices(QWidget* window) : QWidget(window) {
    setObjectName("notices");
    auto* column = new QVBoxLayout(this);
    column->setContentsMargins(0, 0, 0, 0);
    column->setSpacing(4);
    hide();
}

void Notices::setAnchor(QWidget* view) {
    if (anchor_) anchor_->removeEventFilter(this);
    anchor_ = view;
    view->installEventFilter(this);
    place();
}

void Notices::post(Severity severity, const QString& text, const QString& action, std::function<void()> remedy) {
    log_ << QTime::currentTime().toString(Qt::ISODate) + "  " + text;
    if (log_.size() > kMostLogged) log_.removeFirst();
    for (QWidget* notice : QList(shown_)) {
        if (notice->accessibleName() == text) dismiss(notice);
    }

    auto* notice = new QFrame;
    notice->setProperty("notice", toQt(std::string(nameOf(severity))));
    notice->setAccessibleName(text);
    auto* row = new QHBoxLayout(notice);
    row->setContentsMargins(10, 6, 4, 6);
    QLabel* label = makeLabel(text.size() > 600 ? text.left(600) + "…" : text);
    label->setTextInteractionFlags(Qt::TextSelectableByMouse);
    row->addWidget(label, 1);
    if (remedy) {
        QPushButton* button = makeButton(action, "remedy");
        connect(button, &QPushButton::clicked, this, [this, notice, remedy = std::move(remedy)] {
            dismiss(notice);
            remedy();
        });
        row->addWidget(button);
    }
    auto* close = new QToolButton;
    close->setIcon(iconOf(Glyph::Close));
    close->setToolTip(tr("Dismiss"));
    connect(close, &QToolButton::clicked, this, [this, notice] { dismiss(notice); });
    row->addWidget(close);
    if (severity == Severity::Info) QTimer::singleShot(7000, notice, [this, notice] { dismiss(notice); });

    layout()->addWidget(notice);
    notice->show();
    shown_ << notice;
    if (shown_.size() > kMostShown) {
        const auto information = std::ranges::find_if(shown_, isInformation);
        dismiss(information != shown_.end() ? *information : shown_.front());
    }
    place();
}

void Notices::dismiss(QWidget* notice) {
    if (!shown_.removeOne(notice)) return;
    notice->hide();
    notice->deleteLater();
    place();
}

void Notices::place() {
    setVisible(!shown_.isEmpty());
    if (!anchor_ || shown_.isEmpty()) return;
    const QRect view(anchor_->mapTo(parentWidget(), QPoint()), anchor_->size());
    const int width = std::min(600, view.width() - 20);
    const int height = layout()->totalHeightForWidth(width);
    setGeometry(view.center().x() - width / 2, view.bottom() - height - 12, width, height);
    raise();
}

bool Notices::eventFilter(QObject*, QEvent* event) {
    if (event->type() == QEvent::Resize || event->type() == QEvent::Move || event->type() == QEvent::Show) {
        // Its ancestors may still be moving.
        QTimer::singleShot(0, this, &Notices::place);
    }
    return false;
}

void Notices::showLog() {
    QDialog dialog(window());
    dialog.setWindowTitle(tr("Messages"));
    dialog.resize(820, 420);
    auto* text = new QPlainTextEdit(log_.join('\n'));
    text->setReadOnly(true);
    text->setPlaceholderText(tr("There have been no messages."));
    text->moveCursor(QTextCursor::End);
    (new QVBoxLayout(&dialog))->addWidget(text);
    dialog.exec();
}

}  // namespace cairn::ui
