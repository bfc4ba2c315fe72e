#pragma once

#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

// Declares commands and their options. This thin wrapper lets only one file compile CLI11.
namespace CLI {
class App;
class Option;
}  // namespace CLI

namespace zipgraph::cli {

// Wrong usage that only a command's action can see. The exit status is 2; for an Error it is 1.
class UsageError : public std::runtime_error {
 public:
  using runtime_error::runtime_error;
};

// A handle on one declared option. Each method returns it, so that calls can be chained.
class Option {
 public:
  explicit Option(CLI::Option* option) : option_(option) {}

  Option required();
  // Sets what help calls the value, such as FILE.
  Option value_name(const std::string& name);
  Option choices(const std::vector<std::string>& allowed);
  Option range(uint64_t least, uint64_t most);
  Option excludes(Option other);
  Option needs(Option other);
  // Sets the heading under which help lists the option.
  Option group(const std::string& heading);

 private:
  CLI::Option* option_;
};

// A handle on one command. A name with dashes declares an option, and one without a positional
// argument. The target's value when the option is declared is the default, which help shows.
class Command {
 public:
  explicit Command(CLI::App* app) : app_(app) {}

  Command add_command(const std::string& name, const std::string& summary);

  // Returns a new T that lives as long as the command, to hold the options' targets.
  template <typename T>
  T& state() {
    auto owned = std::make_shared<T>();
    keep(owned);
    return *owned;
  }

  Option option(const std::string& name, std::string& target, const std::string& help);
  Option option(const std::string& name, uint64_t& target, const std::string& help);
  Option option(const std::string& name, std::optional<std::string>& target,
                const std::string& help);
  // An option may be repeated, with one value each time. A positional takes all that remain.
  Option option(const std::string& name, std::vector<std::string>& target, const std::string& help);
  // Declares a size in bytes, with an optional suffix: 512M, 2GiB. All multiples are of 1,024.
  Option size(const std::string& name, uint64_t& target, const std::string& help);
  // Declares a duration, from 1 millisecond to a year.
  Option milliseconds(const std::string& name, std::chrono::milliseconds& target,
                      const std::string& help);
  Option flag(const std::string& name, bool& target, const std::string& help);

  // Sets the example command lines that end the help.
  void examples(const std::vector<std::string>& lines);
  // Runs after all options are parsed, if this is the command that was asked for.
  void action(std::function<void()> run);
  // Works like action(), but an option that is not on the command line is first taken from the
  // environment (--max-body from ZIPGRAPH_MAX_BODY), or else from the file that --config names.
  void configurable_action(std::function<void()> run);

 private:
  void keep(std::shared_ptr<void> owned);

  CLI::App* app_;
};

// Parses the command line, runs the chosen action, reports failure and returns the exit status.
int run_program(int argc, char** argv, const std::function<void(Command)>& declare);

}  // namespace zipgraph::cli
