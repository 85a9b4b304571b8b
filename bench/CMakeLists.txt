# The baselines that the benchmarks run beside Holon.
add_executable(sleeper sleeper.c)
add_executable(rounds_bare rounds_bare.c)
target_link_libraries(rounds_bare PRIVATE PkgConfig::CZMQ)

# The parts of Holon that they drive directly.
add_executable(rounds_leader rounds_leader.c)
target_link_libraries(rounds_leader PRIVATE holon_coordinator)
add_executable(scan_race scan_race.c)
target_link_libraries(scan_race PRIVATE holon_units)
