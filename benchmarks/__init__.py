"""What `make bench` runs. The figures are in docs/benchmarks.md."""
