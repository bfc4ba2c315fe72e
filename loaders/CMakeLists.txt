find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

zipgraph_layer(loaders
  SOURCES
    append.cc
    assoc.cc
    dates.cc
    decode.cc
    decompress.cc
    edge_list.cc
    export.cc
    export_csv.cc
    export_graphml.cc
    feeder.cc
    graphml.cc
    header.cc
    heading.cc
    inference.cc
    input.cc
    json_lines.cc
    load.cc
    matrix_market.cc
    ntriples.cc
    numbers.cc
    options.cc
    partitions.cc
    piece.cc
    plan.cc
    records.cc
    sample.cc
    session.cc
    table_layout.cc
    table_rows.cc
    table_scan.cc
    table_types.cc
    text.cc
    triple.cc
    types.cc
    xml.cc
  PUBLIC zipgraph_engine
  PRIVATE EXPAT::EXPAT PkgConfig::zstd ZLIB::ZLIB)
