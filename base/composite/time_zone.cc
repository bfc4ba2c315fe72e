#include "base/composite/time_zone.h"

#include <unicode/basictz.h>

#include <algorithm>
#include <map>
#include <memory>

#include "base/calendar.h"
#include "base/composite/types.h"
#include "base/error.h"
#include "base/mutex.h"

namespace zipgraph {
namespace {

constexpr int32_t kMillisecondsPerSecond = 1000;

// Holds each zone that has been used. Only real zones are kept, so there are at most some hundreds.
struct ZoneCache {
  Mutex mutex;
  std::map<std::string, std::unique_ptr<icu::TimeZone>> zones ZG_GUARDED_BY(mutex);
};

// ICU also knows some old ids that the IANA database lacks. They mislead: its BST is Bangladesh.
bool is_legacy_id(std::string_view name) {
  constexpr std::string_view kShortIanaNames =
      "CET EET EST GMT HST MET MST PRC ROC ROK UCT UTC WET";
  return name.starts_with("SystemV/") ||
         (name.size() == 3 && kShortIanaNames.find(name) == std::string_view::npos);
}

std::unique_ptr<icu::TimeZone> load_zone(const std::string& name) {
  const icu::UnicodeString id = icu::UnicodeString::fromUTF8(is_zone_name(name) ? name : "");
  icu::UnicodeString canonical;
  UBool is_in_database = 0;
  UErrorCode status = U_ZERO_ERROR;
  icu::TimeZone::getCanonicalID(id, canonical, is_in_database, status);
  if (status > U_ZERO_ERROR || is_in_database == 0 || is_legacy_id(name)) {
    fail(ErrorCode::invalid_request, "{} is not a known time zone, such as Europe/Stockholm",
         quote(name));
  }
  return std::unique_ptr<icu::TimeZone>(icu::TimeZone::createTimeZone(id));
}

const icu::BasicTimeZone& zone_named(const std::string& name) {
  static auto* cache = new ZoneCache;  // Never destroyed, since other threads may outlive main().
  const MutexLock lock(cache->mutex);
  auto found = cache->zones.find(name);
  if (found == cache->zones.end()) found = cache->zones.emplace(name, load_zone(name)).first;
  return dynamic_cast<const icu::BasicTimeZone&>(*found->second);
}

// Returns a time within ICU's range that has the same offset in every zone. No zone has a change
// before 1570, and after 2370 the changes repeat with the calendar.
UDate equivalent_time(int64_t seconds) {
  constexpr int64_t kCycle = kDaysPerCycle * kSecondsPerDay;
  const int64_t near = seconds >= kCycle ? kCycle + seconds % kCycle : std::max(seconds, -kCycle);
  return static_cast<UDate>(near * kMillisecondsPerSecond);
}

}  // namespace

bool is_zone_name(std::string_view name) {
  constexpr std::string_view kCharacters =
      "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789/_+-";
  return !name.empty() && name.size() <= kMaxZoneNameBytes &&
         name.find_first_not_of(kCharacters) == std::string_view::npos;
}

int32_t zone_offset_at(const std::string& zone, int64_t utc_seconds) {
  int32_t standard = 0;
  int32_t saving = 0;
  UErrorCode status = U_ZERO_ERROR;
  zone_named(zone).getOffset(equivalent_time(utc_seconds), /*local=*/0, standard, saving, status);
  ZG_CHECK(status <= U_ZERO_ERROR);
  return (standard + saving) / kMillisecondsPerSecond;
}

int32_t zone_offset_at_local(const std::string& zone, int64_t local_seconds) {
  int32_t standard = 0;
  int32_t saving = 0;
  UErrorCode status = U_ZERO_ERROR;
  zone_named(zone).getOffsetFromLocal(equivalent_time(local_seconds), UCAL_TZ_LOCAL_FORMER,
                                      UCAL_TZ_LOCAL_FORMER, standard, saving, status);
  ZG_CHECK(status <= U_ZERO_ERROR);
  return (standard + saving) / kMillisecondsPerSecond;
}

std::string format_offset(int32_t seconds) {
  if (seconds == 0) return "Z";
  const int64_t size = std::abs(int64_t{seconds});
  std::string text =
      fmt::format("{}{:02}:{:02}", seconds < 0 ? '-' : '+', size / 3600, size / 60 % 60);
  if (size % 60 != 0) text += fmt::format(":{:02}", size % 60);
  return text;
}

}  // namespace zipgraph
