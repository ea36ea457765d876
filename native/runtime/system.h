#pragma once

#include <string>

// What differs between operating systems in the environment and in shared libraries. Text is UTF-8.
namespace corvec::system {

#if defined(_WIN32)
inline constexpr const char* kLibrarySuffix = ".dll";
#elif defined(__APPLE__)
inline constexpr const char* kLibrarySuffix = ".dylib";
#else
inline constexpr const char* kLibrarySuffix = ".so";
#endif

// Empty if the variable is not set.
std::string variable(const char* name);

bool file_exists(const std::string& path);

#ifdef _WIN32
// Renames `from` over `to` even while others have `to` open, which a plain rename on Windows will
// not. Returns whether it did; if not, both files are as they were.
bool replace_open_file(const std::string& from, const std::string& to);
#endif

// The path of a file in the addon's own folder.
std::string beside_addon(const std::string& name);

// Keeps the library that holds this code loaded. Node unloads an addon with its last Worker.
void pin(const void* code);

// A handle to a shared library, which stays loaded until close().
struct Library {
  // On failure the result is false, and `error` has the system's reason.
  static Library open(const std::string& path);

  // Null if neither it nor a library that it needs has the name.
  void* find(const std::string& name) const;

  template <class Function>
  Function* function(const std::string& name) const {
    return reinterpret_cast<Function*>(find(name));
  }

  void close();
  explicit operator bool() const { return handle != nullptr; }

  void* handle = nullptr;
  std::string error{};
};

}  // namespace corvec::system
