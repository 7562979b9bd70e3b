#pragma once

#include <QObject>
#include <QPointer>
#include <deque>
#include <functional>
#include <memory>
#include <thread>
#include <type_traits>

#include "engine/base/progress.hpp"

namespace cairn::ui {

/// Runs work off the window's thread, one job at a time and in order. The window shows the progress, Cancel, notes and
/// errors of its own runner; make another for quiet work such as previews.
class JobRunner : public QObject {
    Q_OBJECT

public:
    /// Gets the error's line, or nothing when the job was cancelled.
    using OnFailure = std::function<void(const QString& error)>;

    /// Cancels, and waits for the running job.
    ~JobRunner() override;

    /// `work(const Progress&)` runs on another thread, so it must capture by value. Then `done(result)` or `onFailure`
    /// runs on this one, if `owner` still lives.
    template <typename Work, typename Done>
    void run(const QString& title, QObject* owner, Work work, Done done, OnFailure onFailure = {}) {
        enqueue({title, owner, bind(std::move(work), std::move(done)), std::move(onFailure)});
    }

    /// Cancels the running job and those that wait.
    void cancel();
    bool busy() const { return !queue_.empty(); }

Q_SIGNALS:
    void started(const QString& title);
    void progressed(const QString& stage, double fraction);
    void noted(const QString& text);
    void failed(const QString& title, const QString& error);
    void idle();

private:
    using Delivery = std::function<void()>;
    using Task = std::function<Delivery(const Progress&)>;

    struct Job {
        QString title;
        QPointer<QObject> owner;
        Task task;
        OnFailure onFailure;
    };

    template <typename Work, typename Done>
    static Task bind(Work work, Done done) {
        return [work = std::move(work), done = std::move(done)](const Progress& progress) mutable -> Delivery {
            using Result = std::invoke_result_t<Work&, const Progress&>;
            if constexpr (std::is_void_v<Result>) {
                work(progress);
                return done;
            } else {
                return
                    [done, result = std::make_shared<Result>(work(progress))]() mutable { done(std::move(*result)); };
            }
        };
    }

    void enqueue(Job job);
    void startNext();
    void execute(const Task& task, const std::stop_token& stop);
    void finish(const Delivery& delivery, const QString& error);

    std::deque<Job> queue_;  // the first is running
    std::jthread worker_;
};

}  // namespace cairn::ui
