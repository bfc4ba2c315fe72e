find_package(Boost 1.74 CONFIG REQUIRED)
pkg_check_modules(icu REQUIRED IMPORTED_TARGET icu-uc)
pkg_check_modules(re2 REQUIRED IMPORTED_TARGET re2)

zipgraph_module(query
  SOURCES
    aggregate.cc
    filter.cc
    graph.cc
    match.cc
    own_field.cc
    paths.cc
    schema.cc
    search.cc
    selection.cc
    sorted_search.cc
    statistics.cc
    store.cc
    writes.cc
    filtering/clause.cc
    filtering/column_step.cc
    filtering/conjunction.cc
    filtering/equality_seek.cc
    filtering/own_field_reader.cc
    filtering/own_field_step.cc
    filtering/part_ranges.cc
    filtering/predicate.cc
    filtering/search_items.cc
    filtering/step.cc
    filtering/subject_scan.cc
    filtering/table_scan.cc
    filtering/text_matcher.cc
    filtering/text_probe.cc
    grouping/datum_reader.cc
    match/domains.cc
    match/join.cc
    match/join_block.cc
    match/join_order.cc
    match/pattern_graph.cc
    path/adjacency.cc
    path/automaton.cc
    path/blocked_edges.cc
    path/boost_graph.cc
    path/bound_path.cc
    path/explorer.cc
    path/expression.cc
    path/node_set.cc
    path/pairs.cc
    path/parser.cc
    path/product_graph.cc
    path/reach.cc
    path/record_index.cc
    path/relation.cc
    path/resident_search.cc
    path/shortest.cc
    path/vertex_table.cc
    path/visited.cc
    path/weighted.cc
    path/workspace.cc
    regex/char_set.cc
    regex/dfa_builder.cc
    regex/nfa.cc
    regex/parser.cc
    regex/sprint.cc
  PUBLIC zipgraph_engine Boost::headers
  PRIVATE PkgConfig::icu PkgConfig::re2)
