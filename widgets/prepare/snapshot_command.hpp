#pragma once

#include <QUndoCommand>
#include <functional>

namespace cairn::ui {

/// An edit of something small, kept on the undo stack as its value before and after.
template <typename Value>
class SnapshotCommand : public QUndoCommand {
public:
    SnapshotCommand(const QString& title, Value before, Value after, std::function<void(const Value&)> set)
        : QUndoCommand(title), before_(std::move(before)), after_(std::move(after)), set_(std::move(set)) {}

    void redo() override { set_(after_); }
    void undo() override { set_(before_); }

private:
    Value before_;
    Value after_;
    std::function<void(const Value&)> set_;
};

}  // namespace cairn::ui
