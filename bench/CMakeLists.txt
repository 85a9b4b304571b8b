# The baselines that the benchmarks run beside Holon.
add_executable(sleeper sleeper.c)
