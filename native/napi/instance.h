#pragma once

#include <node_api.h>

#include <array>
#include <initializer_list>
#include <list>
#include <memory>

namespace corvec::napi {

// Functions that lib/runtime/native.ts hands to the addon.
enum class Hook { make_error, allocate };

class Mailbox;
struct Wrapped;

// What the addon keeps for the main thread and for each Worker.
struct Instance {
  static Instance& of(napi_env env);

  napi_value call(Hook hook, std::initializer_list<napi_value> arguments) const;

  napi_env env;
  std::array<napi_ref, 2> hooks{};
  std::shared_ptr<Mailbox> mailbox{};

  // The native objects that JavaScript may still hold. Finalizers can outlive this instance.
  std::shared_ptr<std::list<Wrapped*>> objects = std::make_shared<std::list<Wrapped*>>();
};

}  // namespace corvec::napi
