#pragma once

#include <node_api.h>

#include <memory>
#include <typeinfo>

// Native state behind an opaque JavaScript value, which the garbage collector frees.
namespace corvec::napi {

struct Held {
  std::shared_ptr<void> object;
  const std::type_info* type;
  std::size_t bytes;
};

napi_value wrap_object(napi_env env, Held held);

// Throws unless `value` holds an object of that type, or of any if `type` is null.
Held unwrap_object(napi_env env, napi_value value, const char* name, const std::type_info* type);

}  // namespace corvec::napi
