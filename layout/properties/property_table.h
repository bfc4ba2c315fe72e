#pragma once

#include "layout/catalog.h"
#include "layout/properties/property_group.h"
#include "layout/sections.h"

namespace zipgraph::layout {

// Returns the index of the first run that ends after `row`.
inline uint64_t run_reaching(Span<const RowRun> runs, uint64_t row) {
  return partition_point({0, runs.size}, [&](uint64_t i) { return runs[i].rows.end <= row; });
}

// Gives access to one PropertyGroup of a table, and to its column stores.
class GroupReader {
 public:
  // Makes a reader of no rows and no columns.
  GroupReader() = default;
  GroupReader(const Sections& file, const RowRun& run)
      : file_(&file), run_(&run), group_(&file.get<PropertyGroup>(run.section)) {}

  Range rows() const { return run_->rows; }
  const PropertyGroup* operator->() const { return group_; }
  const PropertyGroup& operator*() const { return *group_; }
  uint64_t section_of(const Column& column) const { return run_->section + 1 + column.store; }
  const ColumnStore& store(const Column& column) const { return file_->store(section_of(column)); }
  SectionLoad& load_of(const Column& column) const { return file_->load_of(section_of(column)); }
  SampleDraft* draft_of(const Column& column) const { return file_->draft_of(section_of(column)); }

 private:
  static inline const RowRun kNoRows{};
  static inline const PropertyGroup kNoColumns{};

  const Sections* file_ = nullptr;
  const RowRun* run_ = &kNoRows;
  const PropertyGroup* group_ = &kNoColumns;
};

// The labels and properties of a segment's nodes, or of its edges.
class PropertyTable {
 public:
  PropertyTable(const Sections& file, Span<const RowRun> runs) : file_(&file), runs_(runs) {}

  Span<const RowRun> runs() const { return runs_; }
  GroupReader group(uint64_t index) const { return {*file_, runs_[index]}; }

  // Returns the index of the row's group, or kNone if it is in none and so has no labels or
  // properties.
  uint64_t group_of(uint64_t row) const {
    const uint64_t index = run_reaching(runs_, row);
    return index < runs_.size && runs_[index].rows.contains(row) ? index : kNone;
  }

 private:
  const Sections* file_;
  Span<const RowRun> runs_;
};

}  // namespace zipgraph::layout
