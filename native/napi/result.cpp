#include "napi/result.h"

#include "napi/call.h"
#include "napi/instance.h"
#include "runtime/parallel.h"

namespace corvec::napi {

struct Wrapped {
  void release(napi_env env) {
    if (!object) return;
    object.reset();
    list->erase(place);
    napi_delete_reference(env, weak);
    int64_t total = 0;
    napi_adjust_external_memory(env, -bytes, &total);
  }

  std::shared_ptr<void> object;
  const std::type_info& type;
  int64_t bytes;
  std::shared_ptr<std::list<Wrapped*>> list;
  std::list<Wrapped*>::iterator place{};
  napi_ref weak = nullptr;
};

namespace {

// Finalizers wait for the event loop, so a long synchronous loop would pile up dead objects.
void release_collected(napi_env env, std::list<Wrapped*>& objects) {
  for (size_t left = std::min<size_t>(objects.size(), 16); left > 0; --left) {
    Wrapped* oldest = objects.front();
    objects.splice(objects.end(), objects, objects.begin());
    napi_value value = nullptr;
    if (napi_get_reference_value(env, oldest->weak, &value) == napi_ok && value == nullptr)
      oldest->release(env);
  }
}

// The address tells this copy of the addon from others, whose layouts may differ.
const napi_type_tag kObjectTag{0x636f727665632d6f, reinterpret_cast<uintptr_t>(&kObjectTag)};

void throw_coded(napi_env env, const char* code, const char* message) noexcept {
  bool is_pending = false;
  if (napi_is_exception_pending(env, &is_pending) != napi_ok || is_pending) return;
  try {
    napi_value error =
        Instance::of(env).call(Hook::make_error, {to_js(env, code), to_js(env, message)});
    napi_throw(env, error);
  } catch (const std::exception&) {
    napi_throw_error(env, code, message);
  }
}

}  // namespace

void check(napi_status status) {
  if (status != napi_ok)
    fail("ERR_INTERNAL", "a Node-API call failed with status ", static_cast<int>(status));
}

void throw_to_js(napi_env env) noexcept {
  try {
    throw;
  } catch (const Error& error) {
    throw_coded(env, error.code(), error.what());
  } catch (const std::bad_alloc&) {
    throw_coded(env, "ERR_OUT_OF_MEMORY", "there is not enough memory for this operation");
  } catch (const std::length_error&) {
    throw_coded(env, "ERR_TOO_LARGE", "the operation needs more memory than can be addressed");
  } catch (const std::exception& error) {
    throw_coded(env, "ERR_INTERNAL", error.what());
  }
}

napi_value to_js(napi_env env, const std::string& text) {
  napi_value value = nullptr;
  check(napi_create_string_utf8(env, text.data(), text.size(), &value));
  return value;
}

// JavaScript allocates, because a failed napi_create_arraybuffer ends the process.
napi_value copy_to_js(napi_env env, const void* data, size_t size, Type type) {
  napi_value value = Instance::of(env).call(Hook::allocate,
                                            {to_js(env, static_cast<int>(type)), to_js(env, size)});
  const AnyArray array = view_of(env, value, "the result");
  if (array.type != type || array.size != size) fail("ERR_INTERNAL", "the result was misallocated");
  parallel_copy(array.data, data, array.bytes());
  return value;
}

napi_value wrap_object(napi_env env, std::shared_ptr<void> object, const std::type_info& type,
                       size_t bytes) {
  const auto& objects = Instance::of(env).objects;
  release_collected(env, *objects);
  auto wrapped =
      std::make_unique<Wrapped>(Wrapped{nullptr, type, static_cast<int64_t>(bytes), objects});
  const auto finalize = [](napi_env owner, void* data, void* /*hint*/) {
    std::unique_ptr<Wrapped>(static_cast<Wrapped*>(data))->release(owner);
  };
  napi_value value = nullptr;
  check(napi_create_external(env, wrapped.get(), finalize, nullptr, &value));
  Wrapped* owned = wrapped.release();
  check(napi_create_reference(env, value, 0, &owned->weak));
  owned->place = objects->insert(objects->end(), owned);
  owned->object = std::move(object);
  int64_t total = 0;
  napi_adjust_external_memory(env, owned->bytes, &total);
  check(napi_type_tag_object(env, value, &kObjectTag));
  return value;
}

std::shared_ptr<void> unwrap_object(napi_env env, napi_value value, const char* name,
                                    const std::type_info& type) {
  void* data = nullptr;
  bool is_ours = false;
  if (napi_get_value_external(env, value, &data) == napi_ok) {
    napi_check_object_type_tag(env, value, &kObjectTag, &is_ours);
  }
  if (!is_ours || static_cast<Wrapped*>(data)->type != type) {
    fail("ERR_INVALID_TYPE", name, " is not the native object that this operation takes");
  }
  return static_cast<Wrapped*>(data)->object;
}

}  // namespace corvec::napi
