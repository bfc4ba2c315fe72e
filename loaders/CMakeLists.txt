find_package(EXPAT REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(archive REQUIRED IMPORTED_TARGET libarchive)
pkg_check_modules(serd REQUIRED IMPORTED_TARGET serd-0)
pkg_check_modules(zstd REQUIRED IMPORTED_TARGET libzstd)

zipgraph_module(loaders
  SOURCES
    advice.cc
    append.cc
    csv_rows.cc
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
    formats/detect_format.cc
    formats/elements.cc
    formats/gexf.cc
    formats/gml.cc
    formats/graphml.cc
    formats/json_document.cc
    formats/json_element.cc
    formats/json_lines.cc
    formats/json_stream.cc
    formats/lookalikes.cc
    formats/matrix_market.cc
    formats/networkx.cc
    formats/pajek.cc
    formats/rdf.cc
    formats/triple.cc
    formats/turtle.cc
    formats/xml.cc
    input/archive_reader.cc
    input/containers.cc
    input/cursor.cc
    input/decode.cc
    input/decompress.cc
    input/input.cc
    input/partitions.cc
    input/records.cc
    mapping/draft_mapping.cc
    mapping/read_mapping.cc
    mapping/relations.cc
    tables/detect_table.cc
    tables/edge_list.cc
    tables/end_pairs.cc
    tables/first_row.cc
    tables/given_columns.cc
    tables/header.cc
    tables/heading.cc
    tables/inference.cc
    tables/ldbc.cc
    tables/overlap.cc
    tables/sample.cc
    tables/table_rows.cc
    tables/table_scan.cc
    tables/table_types.cc
    values/dates.cc
    values/numbers.cc
    values/points.cc
    values/text.cc
    values/types.cc
  PUBLIC zipgraph_engine
  PRIVATE EXPAT::EXPAT PkgConfig::archive PkgConfig::serd PkgConfig::zstd ZLIB::ZLIB)
