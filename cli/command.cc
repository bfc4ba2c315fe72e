#include "cli/command.h"

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cerrno>
#include <charconv>
#include <cstdio>
#include <cstdlib>
#include <map>

#include "base/error.h"
#include "base/file_system.h"
#include "base/split.h"
#include "base/version.h"

namespace zipgraph::cli {
namespace {

constexpr int kFailure = 1;
constexpr int kWrongUsage = 2;

// A formatter that also owns the objects that Command::state() creates.
class OwningFormatter : public CLI::Formatter {
 public:
  std::vector<std::shared_ptr<void>> owned;
};

// CLI11's own conversion reads 010 as octal and wraps -1.
uint64_t parse_number(const std::string& name, const std::string& text, bool is_size) {
  uint64_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const std::string unit = CLI::detail::to_lower(end);
  if (error == std::errc() && (unit.empty() || (is_size && unit == "b"))) return number;
  const size_t power = unit.empty() ? std::string::npos : std::string_view("kmgt").find(unit[0]);
  if (error == std::errc() && is_size && power != std::string::npos) {
    const std::string rest = unit.substr(1);
    const bool fits = !__builtin_mul_overflow(number, uint64_t{1024} << (10 * power), &number);
    if (fits && (rest.empty() || rest == "b" || rest == "ib")) return number;
  }
  throw CLI::ValidationError(
      name, quote(text) + (is_size ? " is not a size such as 512M" : " is not a whole number"));
}

std::string size_text(uint64_t bytes) {
  std::string unit;
  for (const char next : std::string_view("KMGT")) {
    if (bytes % 1024 != 0) break;
    bytes /= 1024;
    unit = next;
  }
  return std::to_string(bytes) + unit;
}

CLI::Option* add_single(CLI::App* app, const std::string& name, const std::string& help,
                        std::function<void(const std::string&)> take) {
  const auto take_only = [take = std::move(take)](const CLI::results_t& values) {
    take(values.at(0));
    return true;
  };
  return app->add_option(name, take_only, help)->type_name(name[0] == '-' ? "TEXT" : "");
}

using Settings = std::map<const CLI::Option*, std::vector<std::string>>;

bool is_setting(const CLI::Option* option) {
  return option->nonpositional() && !option->check_lname("help");
}

std::vector<CLI::Option*> settings_of(CLI::App& app) {
  std::vector<CLI::Option*> options = app.get_options();
  std::erase_if(options, [](const CLI::Option* option) { return !is_setting(option); });
  return options;
}

Settings read_settings(const CLI::App& app, const std::string& path) {
  const std::string text = local_file_system().read(path, 0);
  Settings settings;
  std::string_view rest = text;
  for (size_t number = 1; !rest.empty(); ++number) {
    std::string_view line = trim_blanks(take_until(rest, '\n'), " \t\r");
    if (line.empty() || line.starts_with('#')) continue;
    const std::string name(trim_blanks(take_until(line, '=')));
    const CLI::Option* option = app.get_option_no_throw("--" + name);
    if (option == nullptr || !is_setting(option) || name == "config" || line.empty()) {
      throw UsageError(
          fmt::format("{}:{}: expected the name of an option, \"=\" and a value", path, number));
    }
    settings[option].emplace_back(trim_blanks(line));
  }
  return settings;
}

void fill_in(CLI::Option* option, const std::vector<std::string>& values, std::string_view source) {
  if (option->count() > 0 || values.empty()) return;
  try {
    if (option->get_expected_max() == 0 && values.back() != "true" && values.back() != "false") {
      throw CLI::ValidationError(option->get_name(), "must be true or false");
    }
    option->add_result(values)->run_callback();
  } catch (const CLI::ParseError& error) {
    throw UsageError(fmt::format("in {}, {}", source, error.what()));
  }
}

void fill_in_from_environment(CLI::Option* option) {
  std::string variable = "ZIPGRAPH_";
  for (const char byte : option->get_single_name()) {
    variable += byte == '-' ? '_' : static_cast<char>(std::toupper(byte));
  }
  const char* value = std::getenv(variable.c_str());
  // Kubernetes sets ZIPGRAPH_PORT=tcp://... in every pod beside a service named zipgraph.
  if (value == nullptr || *value == '\0' || std::string_view(value).starts_with("tcp://")) return;
  const bool is_repeatable = option->get_multi_option_policy() == CLI::MultiOptionPolicy::TakeAll &&
                             option->get_expected_max() != 0;
  fill_in(option, is_repeatable ? CLI::detail::split(value, ',') : std::vector<std::string>{value},
          variable);
}

int report(const std::string& program, std::string_view message, int status) {
  fmt::print(stderr, "{}: {}\n", program, message);
  if (status == kWrongUsage) fmt::print(stderr, "Try '{} --help'.\n", program);
  return status;
}

std::string chosen_name(const CLI::App& app) {
  const auto chosen = app.get_subcommands();
  return chosen.empty() ? app.get_name() : app.get_name() + " " + chosen_name(*chosen[0]);
}

}  // namespace

Option Option::required() { return Option(option_->required()); }
Option Option::value_name(const std::string& name) { return Option(option_->type_name(name)); }
Option Option::excludes(Option other) { return Option(option_->excludes(other.option_)); }
Option Option::needs(Option other) { return Option(option_->needs(other.option_)); }
Option Option::group(const std::string& heading) { return Option(option_->group(heading)); }

Option Option::choices(const std::vector<std::string>& allowed) {
  const std::string listed = CLI::detail::join(allowed, "|");
  return Option(option_->type_name(listed)->check([=](const std::string& text) {
    const bool known = std::find(allowed.begin(), allowed.end(), text) != allowed.end();
    return known ? "" : quote(text) + " is not one of " + listed;
  }));
}

Option Option::range(uint64_t least, uint64_t most) {
  return Option(option_->check([=, name = option_->get_name()](const std::string& text) {
    const uint64_t number = parse_number(name, text, /*is_size=*/true);
    return least <= number && number <= most ? "" : fmt::format("must be {} to {}", least, most);
  }));
}

Command Command::add_command(const std::string& name, const std::string& summary) {
  app_->require_subcommand(0, 1);
  return Command(app_->add_subcommand(name, summary)->footer("")->group("Commands"));
}

void Command::keep(std::shared_ptr<void> owned) {
  static_cast<OwningFormatter&>(*app_->get_formatter()).owned.push_back(std::move(owned));
}

Option Command::option(const std::string& name, std::string& target, const std::string& help) {
  const auto take = [&target](const std::string& text) { target = text; };
  return Option(add_single(app_, name, help, take)->default_str(target));
}

Option Command::option(const std::string& name, std::optional<std::string>& target,
                       const std::string& help) {
  return Option(
      add_single(app_, name, help, [&target](const std::string& text) { target = text; }));
}

Option Command::option(const std::string& name, uint64_t& target, const std::string& help) {
  const auto take = [&target, name](const std::string& text) {
    target = parse_number(name, text, /*is_size=*/false);
  };
  const std::string shown = target == 0 ? "" : std::to_string(target);
  return Option(add_single(app_, name, help, take)->default_str(shown)).value_name("N");
}

Option Command::size(const std::string& name, uint64_t& target, const std::string& help) {
  const auto take = [&target, name](const std::string& text) {
    target = parse_number(name, text, /*is_size=*/true);
  };
  const std::string shown = target == 0 ? "" : size_text(target);
  return Option(add_single(app_, name, help, take)->default_str(shown)).value_name("SIZE");
}

Option Command::option(const std::string& name, std::vector<std::string>& target,
                       const std::string& help) {
  const auto take = [&target](const CLI::results_t& values) {
    target = values;
    return true;
  };
  CLI::Option* option = app_->add_option(name, take, help)->take_all();
  if (name[0] == '-') return Option(option->type_name("TEXT"));
  return Option(option->expected(1, -1)->allow_extra_args());
}

Option Command::milliseconds(const std::string& name, std::chrono::milliseconds& target,
                             const std::string& help) {
  constexpr uint64_t kYear = uint64_t{365} * 24 * 3600 * 1000;
  const auto take = [&target, name](const std::string& text) {
    target = std::chrono::milliseconds(parse_number(name, text, /*is_size=*/false));
  };
  CLI::Option* option =
      add_single(app_, name, help, take)->default_str(std::to_string(target.count()));
  return Option(option).value_name("N").range(1, kYear);
}

Option Command::flag(const std::string& name, bool& target, const std::string& help) {
  const auto take = [&target](int64_t count) { target = count > 0; };
  return Option(app_->add_flag_function(name, take, help));
}

void Command::examples(const std::vector<std::string>& lines) {
  app_->footer("Examples:\n  " + CLI::detail::join(lines, "\n  "));
}

void Command::action(std::function<void()> run) { app_->callback(std::move(run)); }

void Command::configurable_action(std::function<void()> run) {
  auto& path = state<std::string>();
  option("--config", path,
         "A file of \"option = value\" lines; ZIPGRAPH_OPTION variables come first")
      .value_name("FILE");
  action([app = app_, &path, run = std::move(run)] {
    for (CLI::Option* each : settings_of(*app)) fill_in_from_environment(each);
    if (!path.empty()) {
      Settings settings = read_settings(*app, path);
      for (CLI::Option* each : settings_of(*app)) fill_in(each, settings[each], path);
    }
    run();
  });
}

int run_program(int argc, char** argv, const std::function<void(Command)>& declare) {
  CLI::App app(ZIPGRAPH_DESCRIPTION, "zipgraph");
  try {
    app.formatter(std::make_shared<OwningFormatter>());  // Commands inherit it.
    app.get_formatter()->column_width(34);
    app.set_version_flag("--version", fmt::format("zipgraph {}", kVersion));
    declare(Command(&app));
    app.parse(argc, argv);
    const auto chosen = app.get_subcommands();
    const CLI::App& last = chosen.empty() ? app : *chosen[0];
    if (last.get_require_subcommand_max() == 1 && last.get_subcommands().empty() &&
        !last.get_subcommands({}).empty()) {
      fmt::print(stderr, "{}", app.help());
      return kWrongUsage;
    }
    if (std::fflush(stdout) != 0) fail_system(errno, "write", "standard output");
    return 0;
  } catch (const CLI::Success& request) {
    return app.exit(request);
  } catch (const CLI::ParseError& error) {
    return report(chosen_name(app), error.what(), kWrongUsage);
  } catch (const UsageError& error) {
    return report(chosen_name(app), error.what(), kWrongUsage);
  } catch (const std::bad_alloc&) {
    return report(app.get_name(), "out of memory", kFailure);
  } catch (const std::exception& error) {
    return report(app.get_name(), error.what(), kFailure);
  }
}

}  // namespace zipgraph::cli
