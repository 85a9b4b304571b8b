include(${CMAKE_CURRENT_LIST_DIR}/HolonTargets.cmake)
