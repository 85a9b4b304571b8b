"""What the benchmarks share. Every file in the folder above is a benchmark."""
