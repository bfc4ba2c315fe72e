# The program from outside. The other tests here need more tools; scripts/system-test runs them.

# The system's Python first, which has the distribution's rdflib.
find_program(ZIPGRAPH_PYTHON python3 HINTS /usr/bin REQUIRED)
set(names bench bolt commands language published serve setup w3c)
if(NOT ZIPGRAPH_SANITIZE) # A sanitizer's own memory is past that test's limit.
  list(APPEND names paging)
endif()
foreach(name ${names})
  add_test(NAME system.${name} COMMAND ${ZIPGRAPH_PYTHON} -B -m unittest ${name}_test
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(system.${name} PROPERTIES ENVIRONMENT ZIPGRAPH=$<TARGET_FILE:zipgraph>
    SKIP_REGULAR_EXPRESSION "OK \\(skipped" TIMEOUT 600)
endforeach()
