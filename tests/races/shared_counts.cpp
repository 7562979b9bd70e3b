#include <memory>

// The linker keeps the first copy of an inline function. Linked first, this file gives every shared_ptr a release that
// the sanitizer can see; otherwise the last owner seems to race with the others.
void releaseShared(std::shared_ptr<void>& owner) {
    owner.reset();
}
