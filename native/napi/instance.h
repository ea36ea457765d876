#pragma once

#include <node_api.h>

#include <array>
#include <initializer_list>
#include <list>
#include <memory>

namespace corvec::napi {

// Functions that lib/runtime hands to the addon. It holds them weakly: a strong reference would
// keep the whole context of a test runner's file alive.
enum class Hook { make_error, allocate, listen };

class Mailbox;
struct Wrapped;

// What the addon keeps for the main thread and for each Worker.
struct Instance {
  static Instance& of(napi_env env);

  void set(Hook hook, napi_value function);
  napi_value call(Hook hook, std::initializer_list<napi_value> arguments) const;

  napi_env env;
  std::array<napi_ref, 3> hooks{};
  std::shared_ptr<Mailbox> mailbox{};

  // The native objects that JavaScript may still hold. Finalizers can outlive this instance.
  std::shared_ptr<std::list<Wrapped*>> objects = std::make_shared<std::list<Wrapped*>>();
};

}  // namespace corvec::napi
