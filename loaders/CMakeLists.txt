find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

zipgraph_module(loaders
  SOURCES
    append.cc
    load.cc
    options.cc
    parsed_rows.cc
    plan.cc
    session.cc
    sink_writer.cc
    export/export.cc
    export/export_csv.cc
    export/export_graphml.cc
    formats/assoc.cc
    formats/graphml.cc
    formats/json_lines.cc
    formats/matrix_market.cc
    formats/ntriples.cc
    formats/triple.cc
    formats/xml.cc
    input/decode.cc
    input/decompress.cc
    input/input.cc
    input/partitions.cc
    input/records.cc
    tables/detect_table.cc
    tables/edge_list.cc
    tables/header.cc
    tables/heading.cc
    tables/inference.cc
    tables/sample.cc
    tables/table_rows.cc
    tables/table_scan.cc
    tables/table_types.cc
    values/dates.cc
    values/numbers.cc
    values/text.cc
    values/types.cc
  PUBLIC zipgraph_engine
  PRIVATE EXPAT::EXPAT PkgConfig::zstd ZLIB::ZLIB)
