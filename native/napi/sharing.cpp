// Passes immutable native objects between threads, by a ticket that postMessage can carry.
#include <chrono>
#include <mutex>
#include <unordered_map>

#include "napi/operation.h"

namespace corvec::napi {
namespace {

struct Ticket {
  std::weak_ptr<void> object;
  Held in_transit;  // holds the object while a message may be on its way
  size_t unredeemed;
};

struct Registry {
  std::mutex mutex;
  std::unordered_map<std::string, Ticket> tickets;
  std::unordered_map<const void*, std::string> names;
  size_t next_sweep = 64;
  // From the clock, so that a ticket of another process matches none here.
  uint64_t serial = std::chrono::system_clock::now().time_since_epoch().count();

  void sweep() {
    if (tickets.size() < next_sweep) return;
    std::erase_if(tickets, [](const auto& entry) { return entry.second.object.expired(); });
    std::erase_if(names, [&](const auto& entry) { return !tickets.contains(entry.second); });
    next_sweep = 2 * tickets.size() + 64;
  }
};

Registry& registry = *new Registry;

std::string issue(Call& call) {
  const Held held = unwrap_object(call.env(), call.value(), "the object", nullptr);
  const std::lock_guard lock(registry.mutex);
  registry.sweep();
  std::string& name = registry.names[held.object.get()];
  if (name.empty() || registry.tickets.at(name).object.expired())
    name = std::to_string(reinterpret_cast<uintptr_t>(&registry)) + "-" +
           std::to_string(++registry.serial);
  Ticket& ticket = registry.tickets[name];
  ticket = {held.object, held, ticket.unredeemed + 1};
  return name;
}

Held find(const std::string& name) {
  const std::lock_guard lock(registry.mutex);
  const auto entry = registry.tickets.find(name);
  if (entry == registry.tickets.end()) return {};
  Ticket& ticket = entry->second;
  Held held{ticket.object.lock(), ticket.in_transit.type, ticket.in_transit.bytes};
  if (ticket.unredeemed > 0 && --ticket.unredeemed == 0) ticket.in_transit.object.reset();
  return held;
}

napi_value redeem(Call& call) {
  Held held = find(call.text("ticket"));
  if (!held.object)
    fail("ERR_STATE",
         "the shared object is gone, or belongs to another process; send io.snapshot(…) there");
  return wrap_object(call.env(), std::move(held));
}

// V8 does not count shared memory, so it would see no reason to collect it.
napi_value weigh(Call& call) {
  return wrap_object(
      call.env(), {std::make_shared<char>(), &typeid(char), call.any("array", Access::in).bytes()});
}

const Export kExports[] = {immediate<issue>("issueTicket"), immediate<redeem>("redeemTicket"),
                           immediate<weigh>("weigh")};

}  // namespace
}  // namespace corvec::napi
