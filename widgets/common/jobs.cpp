#include "widgets/common/jobs.hpp"

#include <QElapsedTimer>
#include <mutex>

#include "widgets/common/text.hpp"

namespace cairn::ui {
namespace {

/// Lets a step through when its stage is new or the last one has been on show for a while.
class StepThrottle {
public:
    bool admits(const std::string& stage) {
        const std::scoped_lock lock(mutex_);
        if (clock_.isValid() && stage == stage_ && !clock_.hasExpired(50)) return false;
        clock_.start();
        stage_ = stage;
        return true;
    }

private:
    std::mutex mutex_;
    QElapsedTimer clock_;
    std::string stage_;
};

}  // namespace

JobRunner::~JobRunner() {
    worker_.request_stop();
    if (worker_.joinable()) worker_.join();
}

void JobRunner::cancel() {
    worker_.request_stop();
    for (Job& job : queue_) job.task = [](const Progress&) -> Delivery { throw Cancelled(); };
}

void JobRunner::enqueue(Job job) {
    queue_.push_back(std::move(job));
    if (queue_.size() == 1) startNext();
}

void JobRunner::startNext() {
    worker_ = std::jthread(
        [this, task = std::move(queue_.front().task)](const std::stop_token& stop) { execute(task, stop); });
    Q_EMIT started(queue_.front().title);
}

void JobRunner::execute(const Task& task, const std::stop_token& stop) {
    const auto post = [this](auto call) { QMetaObject::invokeMethod(this, std::move(call), Qt::QueuedConnection); };
    StepThrottle throttle;
    Progress progress;
    progress.stop = stop;
    progress.onNote = [&](const std::string& text) { post([this, text] { Q_EMIT noted(toQt(text)); }); };
    progress.onStep = [&](const std::string& stage, double fraction) {
        if (throttle.admits(stage)) post([this, stage, fraction] { Q_EMIT progressed(toQt(stage), fraction); });
    };

    Delivery delivery;
    QString error;
    try {
        delivery = task(progress);
    } catch (const Cancelled&) {
        // Neither a result nor an error.
    } catch (const std::bad_alloc&) {
        error = tr("There is not enough memory. Close other programs, or work on a smaller area.");
    } catch (const std::exception& fault) {
        error = QString::fromUtf8(fault.what());
    }
    post([this, delivery = std::move(delivery), error] { finish(delivery, error); });
}

void JobRunner::finish(const Delivery& delivery, const QString& error) {
    worker_.join();
    const Job job = std::move(queue_.front());
    queue_.pop_front();
    if (busy()) startNext();

    const QPointer<JobRunner> alive(this);
    if (!error.isEmpty()) Q_EMIT failed(job.title, error);
    try {
        if (job.owner && delivery) delivery();
        if (job.owner && !delivery && job.onFailure) job.onFailure(error);
    } catch (const std::exception& fault) {
        if (alive) Q_EMIT failed(job.title, QString::fromUtf8(fault.what()));
    }
    if (alive && !busy()) Q_EMIT idle();
}

}  // namespace cairn::ui

#include "moc_jobs.cpp"
