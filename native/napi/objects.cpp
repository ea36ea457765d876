#include "napi/objects.h"

#include <algorithm>

#include "napi/instance.h"
#include "napi/operation.h"
#include "runtime/error.h"

namespace corvec::napi {

struct Wrapped {
  void release(napi_env env) {
    if (!held.object) return;
    held.object.reset();
    list->erase(place);
    int64_t total = 0;
    napi_adjust_external_memory(env, -static_cast<int64_t>(held.bytes), &total);
  }

  Held held;
  std::shared_ptr<std::list<Wrapped*>> list;
  std::list<Wrapped*>::iterator place{};
  napi_ref weak = nullptr;
};

namespace {

// Finalizers wait for the event loop, so a long synchronous loop would pile up dead objects. Each
// new object pays for a look at others in proportion to its size, so a round over all that are
// alive lets about this many bytes gather for each.
constexpr size_t kBytesPerLook = 512;

void release_collected(napi_env env, std::list<Wrapped*>& objects, size_t bytes) {
  napi_handle_scope scope = nullptr;
  check(napi_open_handle_scope(env, &scope));
  for (size_t left = std::min(objects.size(), 16 + bytes / kBytesPerLook); left > 0; --left) {
    Wrapped* oldest = objects.front();
    objects.splice(objects.end(), objects, objects.begin());
    napi_value value = nullptr;
    if (napi_get_reference_value(env, oldest->weak, &value) == napi_ok && value == nullptr)
      oldest->release(env);
  }
  napi_close_handle_scope(env, scope);
}

// The address tells this copy of the addon from others, whose layouts may differ.
const napi_type_tag kObjectTag{0x636f727665632d6f, reinterpret_cast<uintptr_t>(&kObjectTag)};

// Frees a temporary at once, so that its memory is used again while it is in the cache, and brings
// on no garbage collection. A job that has the object keeps it until it ends.
void release(Call& call) {
  napi_value value = call.value();
  unwrap_object(call.env(), value, "the object", nullptr);
  void* data = nullptr;
  check(napi_unwrap(call.env(), value, &data));
  static_cast<Wrapped*>(data)->release(call.env());
}

const Export kExports[] = {immediate<release>("release")};

}  // namespace

napi_value wrap_object(napi_env env, Held held) {
  const auto& objects = Instance::of(env).objects;
  release_collected(env, *objects, held.bytes);
  auto wrapped = std::make_unique<Wrapped>(Wrapped{{}, objects});
  const auto finalize = [](napi_env owner, void* data, void* /*hint*/) {
    const std::unique_ptr<Wrapped> dead(static_cast<Wrapped*>(data));
    dead->release(owner);
    napi_delete_reference(owner, dead->weak);
  };
  napi_value value = nullptr;
  // Not an external: Node leaks a few bytes for each one that is alive when a Worker ends.
  check(napi_create_object(env, &value));
  check(napi_wrap(env, value, wrapped.get(), finalize, nullptr, &wrapped->weak));
  Wrapped* owned = wrapped.release();
  owned->place = objects->insert(objects->end(), owned);
  owned->held = std::move(held);
  int64_t total = 0;
  napi_adjust_external_memory(env, static_cast<int64_t>(owned->held.bytes), &total);
  check(napi_type_tag_object(env, value, &kObjectTag));
  return value;
}

Held unwrap_object(napi_env env, napi_value value, const char* name, const std::type_info* type) {
  void* data = nullptr;
  bool is_ours = false;
  if (napi_unwrap(env, value, &data) == napi_ok) {
    napi_check_object_type_tag(env, value, &kObjectTag, &is_ours);
  }
  is_ours = is_ours && static_cast<Wrapped*>(data)->held.object;
  if (!is_ours || (type != nullptr && *static_cast<Wrapped*>(data)->held.type != *type)) {
    fail("ERR_INVALID_TYPE", name, " is not the native object that this operation takes");
  }
  return static_cast<Wrapped*>(data)->held;
}

}  // namespace corvec::napi
