#pragma once

#include "layout/catalog.h"
#include "layout/property_group.h"
#include "layout/section_file.h"

namespace zipgraph::layout {

// The first run that ends after `row`.
inline uint64_t run_reaching(Span<const RowRun> runs, uint64_t row) {
  return partition_point({0, runs.size}, [&](uint64_t i) { return runs[i].rows.end <= row; });
}

// One group of a table, and the way to its stores.
class GroupReader {
 public:
  GroupReader(const SectionFile& file, const RowRun& run)
      : file_(&file), run_(&run), group_(&file.get<PropertyGroup>(run.section)) {}

  Range rows() const { return run_->rows; }
  const PropertyGroup* operator->() const { return group_; }
  const PropertyGroup& operator*() const { return *group_; }
  const ColumnStore& store(const Column& column) const {
    const uint64_t section = run_->section + 1 + column.store;
    return file_->encoding_of(section) == LzColumnStore::kEncoding
               ? file_->get<LzColumnStore>(section)
               : file_->get<ColumnStore>(section);
  }

 private:
  const SectionFile* file_;
  const RowRun* run_;
  const PropertyGroup* group_;
};

// The labels and properties of a segment's nodes, or of its edges.
class PropertyTable {
 public:
  PropertyTable(const SectionFile& file, Span<const RowRun> runs) : file_(&file), runs_(runs) {}

  Span<const RowRun> runs() const { return runs_; }
  GroupReader group(uint64_t index) const { return {*file_, runs_[index]}; }

  // kNone if the row is in no group, and so has nothing.
  uint64_t group_of(uint64_t row) const {
    const uint64_t index = run_reaching(runs_, row);
    return index < runs_.size && runs_[index].rows.contains(row) ? index : kNone;
  }

 private:
  const SectionFile* file_;
  Span<const RowRun> runs_;
};

}  // namespace zipgraph::layout
