#pragma once

#include <memory>
#include <string>
#include <vector>

#include "loaders/session.h"
#include "loaders/source.h"

// Finds the files in directories and archives. Hidden files, documentation and the like are
// skipped, and the rest come in the order of their names.
namespace zipgraph::loaders {

// Adds the file at `path` to the source, or all files under it if it is a directory. The scratch
// directory is left out, since it is the database.
void add_path(Source& source, const std::string& path, const std::string& scratch_directory);

// Tells the user that a file of a directory or an archive is not loaded.
void note_skipped(Session& session, const std::string& name);

// Returns whether these first bytes of a file are those of a zip or tar archive.
bool is_archive(std::string_view head);

// Returns the members of a zip or tar archive, or nothing if `input` is not one. If `wanted` names
// any, it returns only those. All are extracted to one unnamed file, so a name is never a path.
std::optional<std::vector<std::unique_ptr<Input>>> extract_archive(
    Session& session, Input& input, const std::vector<std::string>& wanted);

}  // namespace zipgraph::loaders
