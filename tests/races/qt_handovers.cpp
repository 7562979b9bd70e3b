// Debian's Qt hands work between threads under locks that ThreadSanitizer cannot see. A suppression of Qt would hide
// every race on the window's thread, since Qt is at the bottom of each stack there. So the linker routes the two calls
// that the studio uses through here, and they tell the sanitizer of the order that Qt guarantees.

#include <QMetaObject>
#include <QThreadPool>
#include <functional>
#include <memory>
#include <utility>

#define INVOKE "_ZN11QMetaObject16invokeMethodImplEP7QObjectPN9QtPrivate15QSlotObjectBaseEN2Qt14ConnectionTypeEPv"
#define START "_ZN11QThreadPool5startESt8functionIFvvEEi"

using Slot = QtPrivate::QSlotObjectBase;

extern "C" void __tsan_acquire(void* address);
extern "C" void __tsan_release(void* address);

bool realInvoke(QObject*, Slot*, Qt::ConnectionType, void*) asm("__real_" INVOKE);
bool orderedInvoke(QObject*, Slot*, Qt::ConnectionType, void*) asm("__wrap_" INVOKE);
void realStart(QThreadPool*, std::function<void()>, int) asm("__real_" START);
void orderedStart(QThreadPool*, std::function<void()>, int) asm("__wrap_" START);

namespace {

/// This file is not instrumented, so only what `inner` does is watched.
class OrderedSlot : public Slot {
public:
    explicit OrderedSlot(Slot* inner) : Slot(&dispatch), inner_(inner) {}

private:
    static void dispatch(int operation, Slot* base, QObject* receiver, void** arguments, bool* /*result*/) {
        auto* self = static_cast<OrderedSlot*>(base);
        __tsan_acquire(self);
        if (operation == Call) self->inner_->call(receiver, arguments);
        __tsan_release(self);  // the sender may be the last to let go of it
        if (operation != Destroy) return;
        self->inner_->destroyIfLastRef();
        delete self;
    }

    Slot* inner_;
};

}  // namespace

bool orderedInvoke(QObject* receiver, Slot* slot, Qt::ConnectionType type, void* result) {
    auto* ordered = new OrderedSlot(slot);
    __tsan_release(ordered);
    return realInvoke(receiver, ordered, type, result);
}

void orderedStart(QThreadPool* pool, std::function<void()> task, int priority) {
    auto* handed = new std::function<void()>(std::move(task));
    __tsan_release(handed);
    realStart(
        pool,
        [handed] {
            __tsan_acquire(handed);
            (*std::unique_ptr<std::function<void()>>(handed))();
        },
        priority);
}
