pkg_check_modules(icu REQUIRED IMPORTED_TARGET icu-uc)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

zipgraph_layer(query
  SOURCES
    aggregate.cc
    filter.cc
    filtering/clause.cc
    filtering/column_step.cc
    filtering/conjunction.cc
    filtering/predicate.cc
    filtering/search_items.cc
    filtering/step.cc
    filtering/subject_scan.cc
    filtering/table_scan.cc
    filtering/text_matcher.cc
    filtering/text_probe.cc
    grouping/datum_reader.cc
    regex/char_set.cc
    regex/dfa_builder.cc
    regex/nfa.cc
    regex/parser.cc
    regex/sprint.cc
    schema.cc
    search.cc
    selection.cc
    sorted_search.cc
  PUBLIC zipgraph_engine
  PRIVATE PkgConfig::icu PkgConfig::re2)
