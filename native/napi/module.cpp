#include <napi.h>

#include "napi/instance.h"
#include "napi/operation.h"
#include "runtime/blas/library.h"
#include "runtime/handler.h"
#include "runtime/results.h"
#include "runtime/simd.h"
#include "runtime/system.h"

namespace corvec::napi {
namespace {

struct Entry {
  const char* name;
  napi_callback run;
  napi_callback start;
};

std::vector<Entry>& entries() {
  static auto& list = *new std::vector<Entry>;
  return list;
}

// Not Napi::Function::New, whose wrapper would double the cost of a small call.
Napi::Function make_function(Napi::Env env, const char* name, napi_callback callback) {
  napi_value function = nullptr;
  if (napi_create_function(env, name, NAPI_AUTO_LENGTH, callback, nullptr, &function) != napi_ok) {
    throw Napi::Error::New(env);
  }
  return {env, function};
}

Napi::Object load(Napi::Env env, Napi::Object exports) {
  // The threads outlive the Worker that loaded the addon.
  system::pin(reinterpret_cast<const void*>(&load));
  env.SetInstanceData(new Instance{env});
  for (const Entry& entry : entries()) {
    Napi::Function function = make_function(env, entry.name, entry.run);
    if (entry.start != nullptr) function.Set("start", make_function(env, entry.name, entry.start));
    exports.Set(entry.name, function);
  }
  return exports;
}

void initialize(Call& call) {
  for (const Hook hook : {Hook::make_error, Hook::allocate})
    Instance::of(call.env()).set(hook, call.value());
  set_memory_limit(call.number("memory"));
  simd::initialize();
  handler::initialize();
}

auto describe_build(Call& /*call*/) {
  const blas::Library& blas = blas::library();
  return std::tuple(std::string(simd::level()), blas.name, blas.kernel, blas.path,
                    std::string(blas.origin));
}

void prepare_pages(Call& call) {
  const AnyArray array = call.any("array", Access::in);
  results::prepare(array.data, array.bytes());
}

#ifdef _WIN32
auto replace_open_file(Call& call) {
  const std::string from = call.text("from");
  return [from, to = call.text("to")] { return system::replace_open_file(from, to); };
}
#endif

const Export kExports[] = {
    immediate<initialize>("initialize"),
    immediate<describe_build>("describeBuild"),
    immediate<prepare_pages>("preparePages"),
#ifdef _WIN32
    operation<replace_open_file>("replaceOpenFile"),
#endif
};

}  // namespace

Export::Export(const char* name, napi_callback run, napi_callback start) {
  entries().push_back({name, run, start});
}

Instance& Instance::of(napi_env env) { return *Napi::Env(env).GetInstanceData<Instance>(); }

void Instance::set(Hook hook, napi_value function) {
  napi_ref next = nullptr;
  if (napi_create_reference(env, function, 0, &next) != napi_ok)
    fail("ERR_INVALID_TYPE", "a hook must be a function");
  if (napi_ref old = std::exchange(hooks.at(static_cast<size_t>(hook)), next))
    napi_delete_reference(env, old);
}

napi_value Instance::call(Hook hook, std::initializer_list<napi_value> arguments) const {
  napi_value function = nullptr;
  napi_value result = nullptr;
  check(napi_get_reference_value(env, hooks.at(static_cast<size_t>(hook)), &function));
  check(napi_call_function(env, function, function, arguments.size(), arguments.begin(), &result));
  return result;
}

NODE_API_MODULE(corvec, load)

}  // namespace corvec::napi
