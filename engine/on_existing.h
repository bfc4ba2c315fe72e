#pragma once

namespace zipgraph {

// What to do when the directory for a new database already holds one.
enum class OnExisting { refuse, replace };

}  // namespace zipgraph
