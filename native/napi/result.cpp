#include "napi/result.h"

#include "napi/call.h"
#include "napi/instance.h"
#include "runtime/parallel.h"

namespace corvec::napi {

namespace {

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

}  // namespace corvec::napi
