#pragma once

#include <functional>

#include "loaders/formats/triple.h"
#include "loaders/input/cursor.h"

namespace zipgraph::loaders {

// Streams Turtle through serd, and calls `visit` with each triple while the cursor is at its end.
// Prefixes are expanded, and IRIs are resolved against the base if there is one. A blank node
// without a name is called _:anon:1 and so on. Bad syntax throws, naming the line.
void parse_turtle(TextCursor& cursor, const std::function<void(const Triple&)>& visit);

}  // namespace zipgraph::loaders
