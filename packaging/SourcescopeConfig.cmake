# The library hides all that it is built on, so there is nothing else to find.
include("${CMAKE_CURRENT_LIST_DIR}/SourcescopeTargets.cmake")
